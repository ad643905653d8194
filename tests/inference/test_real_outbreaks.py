"""The two real outbreaks: the stored tables, and the fits of the data, against the reference."""

import nbformat
import pandas as pd
import pytest
from support import ROOT, public_data, reference

import simplicial_sis as sis
from simplicial_sis.publish.page import STORED

NAMES = {"link": "beta", "triangle": "beta_delta", "recovery": "gamma", "outside": "outside"}
CELLS = "imports", "parameters", "helpers", "hagelloch"


def name_of(row, prefix="in_"):
    return NAMES.get(row["rate"], prefix + row["rate"].replace(" ", "_"))


@pytest.fixture(scope="module")
def chapter():
    """The names of the chapter that reads these data."""
    public_data()
    cells = {x.id: x.source for x in nbformat.read(ROOT / "notebooks" / "unseen.ipynb", 4).cells}
    names = {"from_outside": sis.Reaction("S -> I", "outside")}
    names["by_link"], names["by_triangle"] = sis.SIS.reactions[1:]
    for cell in *CELLS, "korea-code":
        exec(cells[f"unseen-{cell}"], names)
    names["village"], names["cases"], _ = names["read_hagelloch"](
        sis.fetch("hagelloch", download=False)
    )
    return names


def test_the_stored_posteriors_agree_with_the_reference():
    tables = {"hagelloch": pd.read_csv(STORED / "measles.csv").query("model == 'latent'")}
    tables["korea"] = pd.read_csv(STORED / "adoption.csv")
    for row in reference("unseen"):
        rate = tables[row["data"]].query("part == 'rate'").set_index("name").loc[name_of(row)]
        expected = row["median"], row["low"], row["high"]
        found = rate.value, rate.low, rate.high
        assert found == pytest.approx(expected, abs=(row["high"] - row["low"]) / 10), row
        assert rate.rhat < 1.01 and rate.ess >= 1000


def test_the_tables_of_the_released_books_agree_with_the_reference():
    for row in reference("fits"):
        rate = pd.read_csv(STORED / f"{row['data']}.csv", index_col="name").loc[name_of(row, "")]
        for column in "value", "low", "high":
            assert rate[column] == pytest.approx(row[column], abs=1e-6)


@pytest.mark.slow
def test_the_fits_in_steps_agree_with_the_reference(chapter):
    korea = chapter["read_korea"](sis.fetch("family-planning", download=False))
    fits = {
        "hagelloch": sis.fit(
            chapter["village"], chapter["cases"], process=chapter["direct"], step=1
        ),
        "korea": sis.fit(*korea, process=chapter["habit"], step=1),
    }
    for row in reference("fits"):
        expected = row["value"], row["low"], row["high"]
        assert fits[row["data"]].estimates[name_of(row)] == pytest.approx(expected, abs=1e-6)


@pytest.mark.slow
def test_a_latent_period_that_the_data_cannot_settle_gets_no_number(chapter):
    """With six stages and a free mean, a fast house and a long latent period fit as well."""
    reactions = [*chapter["routes_into"]("E"), chapter["recovery"]]
    process = sis.Process("SEIR", [*reactions, sis.Reaction("E -> I", "sigma", 6)], ["I", "E"])
    options = {"process": process, "step": 1, "unseen": "E", "t_min": -14, "draws": 300, "ess": 100}
    fit = sis.fit(chapter["village"], chapter["cases"], **options)
    assert fit.estimates["in_house"].value is None and "not converged for in_" in str(fit)
    assert fit.estimates["gamma"].value == pytest.approx(0.145, abs=0.005)
