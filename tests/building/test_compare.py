import html
import re
import shlex
from itertools import combinations
from zipfile import ZipFile

import pandas as pd
import pytest
import sympy as sp
from support import run_here

import simplicial_sis as sis
from simplicial_sis.structure.synthetic import synthetic_contacts

# The example in compare's docstring runs in a new kernel, as a user's comparison does.
pytestmark = [pytest.mark.site, pytest.mark.usefixtures("one_kernel")]


def words_of(folder):
    page = (folder / "_compare/index.html").read_text("utf-8").split("<body>")[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", "", page)).split())


def follow_the_advice(folder):
    """Run the first command that the report offers."""
    page = (folder / "_compare/index.html").read_text("utf-8")
    line = html.unescape(re.search("<pre><code[^>]*>simplicial-sis (.*)", page)[1])
    result = run_here(*shlex.split(line), cwd=folder)
    assert result.returncode == 0, result.stderr
    return result


def test_the_page_stands_alone_and_labels_stay_text(tmp_path, tab):
    names = {"1": "<b>x</b>", "2": "=1+1", "3": "$a$ *b*", "4": "007"}
    rows = (line.split() for line in synthetic_contacts(0, 10, 60).splitlines())
    file = tmp_path / '<i>a"; b.csv'
    lines = (f"{t},{names.get(i, i)},{names.get(j, j)}\n" for t, i, j in rows)
    file.write_text("t,i,j\n" + "".join(lines))
    result = run_here("compare", file, "--quick", "--out", tmp_path / "out", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    labels = pd.read_csv(tmp_path / "out" / "risk.csv", dtype=str).node
    assert {"<b>x</b>", "'=1+1", "007"} < set(labels)
    tab.goto((tmp_path / "out" / "index.html").rename(tmp_path / "alone.html").as_uri())
    text = tab.inner_text("body")
    assert all(word in text for word in [file.name, *names.values(), "Quick run", "threshold"])
    assert "glue" not in text and tab.locator("b, i").count() == 0
    assert tab.evaluate("[...document.images].map((x) => x.naturalWidth > 0)") == [True, True]
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize(
    ("groups", "flags"), [("a b\n", []), ("a b c\n", ["--hypergraph"]), ("a b c\nc d\nd e\n", [])]
)
def test_the_smallest_structures(tmp_path, groups, flags):
    (tmp_path / "groups.txt").write_text(groups)
    result = run_here("compare", "groups.txt", "--quick", *flags, cwd=tmp_path)
    if "--hypergraph" in flags:
        assert (result.returncode, "no links" in result.stderr) == (2, True)
    else:
        assert result.returncode == 0, result.stderr
        assert pd.read_csv(tmp_path / "_compare" / "risk.csv").risk.between(0, 1).all()


def test_the_reading_options_reach_the_notebook(tmp_path):
    with ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("other.txt", "1 2\n2 3\n")
        archive.writestr("links.csv", "source,target,hours\na,b,1\nb,c,2\na,c,1\nc,d,0\n")
    flags = "--member", "links.csv", "--weight-column", "3", "--fill-triangles"
    result = run_here("compare", "data.zip", "--quick", *flags, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    counts = pd.read_csv(tmp_path / "_compare" / "structure.csv").iloc[0]
    assert (counts.nodes, counts.links, counts.triangles) == (4, 3, 1)
    assert "Its header names" in (tmp_path / "_compare" / "index.html").read_text("utf-8")


def test_what_the_user_says_of_a_file_reaches_the_notebook_and_its_advice(tmp_path):
    rows = [
        f"03/0{day}/2024,{pair}" for day in range(4, 9) for pair in ("a,b", "b,c", "a,c", "c,-")
    ]
    (tmp_path / "week.csv").write_text("\n".join(rows))
    flags = (
        "--no-header",
        "--date-format",
        "%m/%d/%Y",
        "--missing",
        "-",
        "77",
        "--format",
        "contacts",
    )
    result = run_here("compare", "week.csv", "--quick", "--unit", "1d", *flags, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "--missing 77 fits no" in result.stderr
    for said in result.stderr, words_of(tmp_path), follow_the_advice(tmp_path).stderr:
        assert "3 people, 15 timed contacts" in said and "2024-03-04 to 2024-03-08" in said


def test_a_process_without_reinfection_is_compared_by_its_final_size(tmp_path):
    (tmp_path / "office.txt").write_text(synthetic_contacts(0, 60, 600))
    result = run_here(
        "compare", "office.txt", "--quick", "--process", "sir", "--weights", cwd=tmp_path
    )
    assert result.returncode == 0, result.stderr
    table = pd.read_csv(tmp_path / "_compare" / "prevalence.csv").query("rho0 > 0.5")
    model = sis.GroupModel(sis.read(tmp_path / "office.txt"), "sir", weights=True)
    assert table.group.iloc[-1] == pytest.approx(model.final(2, 2)["R"])
    assert (table.group - table.final_size).abs().max() < 0.02 and "pair" not in table
    page = (tmp_path / "_compare" / "index.html").read_text("utf-8")
    assert "pair model is left out" in page and "infected twice" in page
    # The verdict rests on the outbreaks that take off from one case.
    table = pd.read_csv(tmp_path / "_compare" / "prevalence.csv").query("rho0 < 0.5")
    error = (table.group - table.takeoff_size)[table.takeoff >= 0.1].abs().mean()
    verdict = words_of(tmp_path).split("What was read")[0]
    assert f"{error:.3f}" in verdict and "from one case" in verdict
    assert (table.takeoff_size - table.final_size).max() > 0.2


def test_a_process_from_python_with_two_values_of_a_parameter(tmp_path):
    (tmp_path / "office.txt").write_text(synthetic_contacts(0, 40, 300))
    immunity = sp.Symbol("immunity")
    leaky = sis.Reaction("R + I -> 2I", (1 - immunity) * sis.symbols.beta)
    process = sis.Process("SIR", [*sis.SIRS.reactions, leaky], parameters={"omega": 1})
    options = {"process": process, "parameters": {"immunity": [0, 1]}, "quick": True}
    page = sis.compare(tmp_path / "office.txt", tmp_path, **options).read_text("utf-8")
    assert "immunity = 0" in page and "immunity = 1" in page
    last = pd.read_csv(tmp_path / "prevalence.csv").iloc[-1]
    assert last.individual == pytest.approx(
        sis.IndividualModel(sis.SIRS.with_parameters(omega=1)).stationary(2, 2)
    )
    assert len(pd.read_csv(tmp_path / "errors.csv")) == 2 * len(sis.models(sis.RSC(99)))


def test_without_survivors_no_model_is_crowned_and_the_page_says_so_first(tmp_path, tab):
    (tmp_path / "seven.txt").write_text(synthetic_contacts(0, 7, 60))
    flags = "--quick --process sirs --window 300 --seed 5".split()  # noqa: SIM905
    assert run_here("compare", "seven.txt", *flags, cwd=tmp_path).returncode == 0
    assert pd.read_csv(tmp_path / "_compare/errors.csv").filter(like="error").isna().all(axis=None)
    tab.goto((tmp_path / "_compare/index.html").as_uri())
    text = " ".join(tab.inner_text("body").split())
    assert "Use the" not in text and "only while the contagion is still there" in text
    assert all(choice in text for choice in ["window 300", "weights not used", "seed 5"])
    verdict = tab.get_by_text("These runs cannot say which model is closest").bounding_box()
    assert verdict["y"] + verdict["height"] < tab.viewport_size["height"]


def test_the_verdict_and_the_risks_come_from_points_where_the_runs_last(tmp_path, tab):
    (tmp_path / "office.txt").write_text(synthetic_contacts(0, 60, 900))
    for _ in range(2):  # the second replaces the first one's tables
        assert run_here("compare", "office.txt", "--quick", cwd=tmp_path).returncode == 0
    tab.goto((tmp_path / "_compare/index.html").as_uri())
    text = " ".join(tab.inner_text("body").split())
    lasting = pd.read_csv(tmp_path / "_compare/prevalence.csv").query(
        "rho0 > 0.5 & survival >= 0.5"
    )
    errors = (
        lasting[["individual", "pair", "group", "degree"]].sub(lasting.rho, axis=0).abs().mean()
    )
    assert f"Recommendation Use the {errors.idxmin()} model" in text
    assert f"is {errors.min():.3f}, and" in text
    assert float(re.search(r"table is for λ = ([\d.]+),", text)[1]) in set(lasting.lam)
    assert "was not tested" in text and "compare office.txt --process sis --unit 2h" in text
    follow_the_advice(tmp_path)
    deciding = tab.locator("th", has_text="mean error").bounding_box()
    assert deciding["x"] + deciding["width"] < tab.viewport_size["width"]


def test_timed_runs_that_never_take_off_lead_the_report_on_an_outbreak(tmp_path):
    # Everybody meets everybody, one pair a day, so a case of two hours infects one other at most.
    pairs = combinations(range(1, 21), 2)
    lines = (f"{i},{j},{86400 * day},{86400 * day + 60}\n" for day, (i, j) in enumerate(pairs))
    (tmp_path / "slow.csv").write_text("source,target,start,end\n" + "".join(lines))
    flags = "--quick", "--process", "sir", "--unit", "2h"
    result = run_here("compare", "slow.csv", *flags, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    text = words_of(tmp_path)
    assert "Recommendation Simulate the contacts as they happened" in text
    assert "From one case, 0 of 100 timed runs take off" in text and "lasts 24 h" in text
    assert "These thresholds do not hold" in text and "timed risk" in text
    assert not re.search(r"\b(fold|recurs|endemic|stationary|surviv|Use the|Try the)", text)
    # Only the first case is infected, and it is any of the twenty.
    risks = pd.read_csv(tmp_path / "_compare/risk.csv")
    assert risks.timed_risk.mean() == pytest.approx(1 / 20, abs=0.001)
    follow_the_advice(tmp_path)
    assert pd.read_csv(tmp_path / "runs.csv").final_size.max() <= 2 / 20


def test_a_parameter_cannot_replace_a_column_of_the_report(tmp_path):
    (tmp_path / "groups.txt").write_text("a b c\nc d\n")
    waning = sis.Reaction("R -> S", sp.Symbol("pair"))
    process = sis.Process("SIR", [*sis.SIR.reactions, waning], parameters={"pair": 1})
    with pytest.raises(sis.InputError, match="pair would replace the column"):
        sis.compare(tmp_path / "groups.txt", tmp_path, process=process)


def test_a_table_of_the_users_own_is_not_replaced(tmp_path):
    (tmp_path / "groups.txt").write_text("a b c\nc d\n")
    (tmp_path / "risk.csv").write_text("mine")
    result = run_here("compare", "groups.txt", "--quick", "--out", ".", cwd=tmp_path)
    assert result.returncode == 2 and "risk.csv exists and is no comparison" in result.stderr
    assert (tmp_path / "risk.csv").read_text() == "mine"


def test_a_roster_alone_is_compared_and_its_attributes_stand_beside_the_risks(tmp_path):
    rows = "".join(f"p{i},h{i // 3},c{i % 4}\n" for i in range(24))
    (tmp_path / "roster.csv").write_text(f"name,house,class\n{rows}")
    flags = "--people", "roster.csv", "--groups-by", "house", "class", "--quick"
    result = run_here("compare", *flags, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert pd.read_csv(tmp_path / "_compare/risk.csv", index_col="node").house["p7"] == "h2"


def test_a_process_in_groups_on_a_timed_file_with_a_start(tmp_path):
    (tmp_path / "a.txt").write_text(synthetic_contacts(0, 40, 300))
    line = (
        "compare a.txt --quick --process power --set nu 1.5 --unit 1h --start I 1 2 --share I 0.2"
    )
    result = run_here(*line.split(), cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    table = pd.read_csv(tmp_path / "_compare" / "prevalence.csv")
    assert {"timed", "group"} <= set(table) and "pair" not in table and set(table.rho0) == {0}
    assert "as they happened" in " ".join(
        (tmp_path / "_compare/index.html").read_text("utf-8").split()
    )


def test_a_process_with_stages_and_attributes_is_compared_with_the_group_model(tmp_path):
    (tmp_path / "contacts.txt").write_text(synthetic_contacts(0, 30, 150))
    rows = "".join(f"{person},{3 * person}\n" for person in range(1, 31))
    (tmp_path / "people.csv").write_text(f"id,age\n{rows}")
    (tmp_path / "ages.toml").write_text(
        'states = ["S", "I", "R"]\n[reactions]\n"I -> R" = { rate = "mu", stages = 2 }\n'
        '"S + I -> 2I" = "beta * (1 + (age < 18))"\n'
    )
    line = "compare contacts.txt --people people.csv --process ages.toml --quick"
    result = run_here(*line.split(), cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "treats all people alike" in words_of(tmp_path)
    columns = set(pd.read_csv(tmp_path / "_compare/prevalence.csv"))
    assert "group" in columns and "pair" not in columns
