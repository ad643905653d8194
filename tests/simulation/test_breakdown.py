"""Results for each class of people, against the log and against the whole population."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from support import run_here

import simplicial_sis as sis

WARDS = ["w10", "w2", None, "w2", "w2"] * 12


def hospital(**columns):
    drawn = sis.RSC(60, k=8, k_delta=2).sample(seed=0)
    people = pd.DataFrame({"id": range(60), "ward": WARDS, "age": np.arange(60) % 7} | columns)
    return sis.read(drawn.links.tolist() + drawn.triangles.tolist(), people=people)


@pytest.mark.parametrize("process", ["sis", "sir", "seir"])
@pytest.mark.parametrize("way", [{}, {"simulator": "events"}, {"discrete": True}])
def test_the_classes_add_up_to_the_same_runs_as_without_them(process, way):
    options = {"process": process, "runs": 4, "t_max": 25, "times": [0, 2], **way}
    options["shares"] = {} if process == "sis" else {"R": 0.2}
    lams = np.linspace(0, 3, 3 if way else 70)  # the bit kernel drops the points that have ended
    whole, split = (sis.simulate(hospital(), lams, 1, 0.1, by=x, **options) for x in (None, "ward"))
    pd.testing.assert_frame_equal(whole.to_pandas(), split.to_pandas())
    assert split.by.values == ["w2", "w10", None]
    whole, split = whole.to_xarray(), split.to_xarray()
    for name in whole.data_vars:
        xr.testing.assert_allclose(split[name].weighted(split.people).mean("ward"), whole[name])


def test_quasi_stationary_classes_add_up():
    runs = sis.simulate(hospital(), [0.5, 2], 0, quasi_stationary=True, t_max=20, runs=2, by="age")
    assert runs.by.stationary @ runs.by.people / 60 == pytest.approx(runs.stationary)


def test_attack_rates_are_those_of_the_log_and_have_students_interval():
    vaccination = [{"time": 1, "move": {"from": "S", "to": "R", "share": 0.3}}]
    options = {"process": "sir", "schedule": vaccination, "events": True, "runs": 12}
    runs = sis.simulate(hospital(), 2, 1, 0.1, by="ward", **options)
    cases = runs.events[runs.events.state == "I"]
    in_ward = cases[[WARDS[node] == "w10" for node in cases.node]]
    rates = in_ward.groupby("run").size().reindex(range(12), fill_value=0) / 12
    assert runs.run_table().query("ward == 'w10'").final_size.tolist() == rates.tolist()
    row = runs.by.to_pandas().set_index("ward").loc["w10"]
    interval = stats.ttest_1samp(rates, 0).confidence_interval()
    assert (row.people, row.final_size_low, row.final_size_high) == pytest.approx((12, *interval))


def test_attributes_are_coordinates_and_survive_netcdf(tmp_path):
    structure = hospital(**{"state": ["NY", "CA"] * 30, "kg/m": [None, 20.5, 31] * 20})
    runs = sis.simulate(structure, 2, 1, 0.1, process="sir", runs=3, nodes=True, by="state")
    runs.to_xarray().to_netcdf(tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc") as saved:
        assert saved.state_attribute.values.tolist() == ["CA", "NY"]
        assert saved.state_of_node.values.tolist() == ["NY", "CA"] * 30
        np.testing.assert_equal(saved.kg_m.values[:3], [np.nan, 20.5, 31])
        by_ward = saved.nodes.sel(state="R").groupby("ward").mean().squeeze()
        expected = runs.node_table().query("ward == 'w2'").R.mean()
        assert by_ward.sel(ward="w2") == pytest.approx(expected)


def test_the_command_gives_each_class_its_rows(tmp_path):
    (tmp_path / "people.csv").write_text("name,class,run\na,10,1\nb,9,2\nc,9,2\nd,,1\n")
    (tmp_path / "groups.txt").write_text("a b c\nc d\n")
    line = "simulate groups.txt --people people.csv --process sir --lam 2 --lam-delta 1 --runs 5"
    line += " --start I a --each-run runs.csv --by"
    printed = json.loads(run_here(*line.split(), "class", "--json", cwd=tmp_path).stdout)["by"]
    assert [(row["class"], row["people"]) for row in printed] == [(9, 2), (10, 1), (None, 1)]
    means = pd.read_csv(tmp_path / "runs.csv").groupby("class", dropna=False).final_size.mean()
    assert [row["final_size"] for row in printed] == pytest.approx(means.tolist())
    assert means[10] == 1
    assert "final_size_low" in run_here(*line.split(), "run", cwd=tmp_path).stdout
    assert set(pd.read_csv(tmp_path / "runs.csv")["run (attribute)"]) == {1, 2}
    assert (
        "takes one column" in run_here(*line.split(), "run", "--by", "class", cwd=tmp_path).stderr
    )
    refused = run_here(*line.split(), "age", cwd=tmp_path)
    assert refused.returncode == 2 and "--by names the column 'age'" in refused.stderr


def test_codes_that_are_equal_as_numbers_stay_apart():
    rooms = hospital(room=["1.1", "1.10", "01.1"] * 20)

    def shut(room):
        schedule = [{"time": 0, "close": {"where": {"room": room}}}]
        return sis.simulate(rooms, 1, 1, by="room", runs=1, t_max=1, schedule=schedule)

    assert shut("1.10").by.people.tolist() == [20] * 3
    assert shut("1.10").shutdowns[0]["close"] == "20 nodes"
    with pytest.raises(sis.InputError, match="Put it in quotes"):
        shut(1.10)


def test_a_random_structure_has_no_classes():
    with pytest.raises(sis.InputError, match="no attributes"):
        sis.simulate(sis.RSC(100), 1, 1, by="age")
