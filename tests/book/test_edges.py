"""Each notebook with one parameter at an edge: it runs and says nothing absurd, or says why not.

CI tries a sample. To try every edge, which takes a quarter of an hour, set ALL_EDGES=1.
"""

import os
import random
import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import brentq
from support import ROOT

import simplicial_sis as sis
from simplicial_sis.building.notebook import Notebook, tags

pytestmark = pytest.mark.slow
NOTEBOOKS = {path.stem: Notebook(path) for path in sorted((ROOT / "notebooks").glob("*.ipynb"))}
BY_NAME = {
    "n": [2, 50],
    "large_n": [2, 300],
    "k": [0, 12, 45],
    "k_delta": [0, 0.5, 10],
    "lam": [-1, 0, 6],
    "lam_delta": [-1, 0, 15],
    "rho0": [0, 1],
    "rho0s": [[], [0], [1], [0.8, 0.1, 0.001]],
    "lam_deltas": [[], [0], [5, 1]],
    "lam_max": [0, 5],
    "plane": [[], [0, 0], [1, 1], [2, 2]],
    "motifs": ["conserving", "none"],
    "seed": [-1],
}
BY_TYPE = {"int": [0, 1, 2], "float": [0, 1], "str": ["none"]}
ABSURD = re.compile(r"\b(nan|inf)\b|between \S+ = (\S+)\$ and \2\b")


def edges(parameter):
    default = parameter.default
    if isinstance(default, bool):
        return [not default]
    of_lists = [[], default[:1], default[::-1]] if isinstance(default, list) else []
    return BY_NAME.get(parameter.name) or BY_TYPE.get(parameter.type, of_lists)


CASES = [
    pytest.param(name, {parameter.name: value}, id=f"{name} {parameter.name}={value}")
    for name, notebook in NOTEBOOKS.items()
    for parameter in notebook.parameters.values()
    for value in edges(parameter)
]


@pytest.fixture
def words_of(tmp_path, monkeypatch):
    """A function that runs a notebook in this process, and gives the sentences that it computes."""
    shown = []
    for room in sis.page, sis.plot:
        monkeypatch.setattr(room, "display", lambda thing, **_: shown.append(thing))
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SIMPLICIAL_SIS_DATA", str(tmp_path))  # so that findings are the stored ones

    def run(name, changes, edit=str):
        notebook, names = NOTEBOOKS[name], {}
        with warnings.catch_warnings(action="error"):  # as in a build
            warnings.simplefilter("default", sis.ModelWarning)
            warnings.showwarning = lambda *_: None
            for cell in notebook.content().cells:
                if "parameters" in tags(cell):
                    names |= notebook.values({}, quick=True) | changes
                elif cell.cell_type == "code":
                    exec(compile(edit(cell.source), cell.id, "exec"), names)
        prose = [x.data for x in shown if type(x).__name__ == "Markdown"]
        return " ".join(" ".join(prose).split())

    yield run
    plt.close("all")


@pytest.mark.parametrize(
    ("name", "changes"),
    CASES if os.environ.get("ALL_EDGES") else random.Random(0).sample(CASES, 30),
)
def test_an_edge_gives_sound_words_or_a_plain_message(words_of, name, changes):
    try:
        words = words_of(name, changes)
    except (sis.InputError, sis.ConvergenceError) as refusal:
        words = str(refusal)
    assert not ABSURD.search(words), words


@pytest.mark.parametrize(
    ("changes", "message"), [({"k_delta": 0}, "k_delta"), ({"lam_delta": 15}, "smaller lam_delta")]
)
def test_the_threshold_of_triangles_is_refused_where_there_is_none(words_of, changes, message):
    with pytest.raises(sis.InputError, match=message):
        words_of("section_4a", changes)


@pytest.mark.parametrize(("n", "falls"), [(2000, True), (50, False)])
def test_the_conclusion_on_the_threshold_follows_its_curve(words_of, n, falls):
    assert ("**Groups lower the epidemic" in words_of("section_4a", {"n": n})) == falls


def test_the_phase_diagram_says_where_triangles_suffice(words_of):
    words = words_of("figure_3", {"lam_deltas": [1, 5], "lam_max": 5})
    assert r"At $\lambda_\Delta = 5$ most runs last even at $\lambda = 0$" in words


def test_the_tutorial_runs_on_a_process_of_ones_own(words_of):
    own = """'''
states = ["S", "E", "I"]
infected = ["I", "E"]
[reactions]
"S + I -> E + I" = "beta"
"E -> I" = 2
"I -> S" = "mu"
'''"""
    words = words_of("invent", {}, lambda code: re.sub(r'(?s)(?<=^text = )""".*"""', own, code))
    assert "With your process, the simulated height is" in words


def test_a_parameter_of_the_process_may_be_one_number(words_of):
    words = words_of("your_own_data", {"process": "sirs", "parameters": {"omega": 0.5}})
    assert "omega = 0.5" in words


def test_without_the_data_a_chapter_says_that_its_findings_are_stored(words_of):
    assert "are stored with the book" in words_of("merging", {"runs": 2})


@pytest.mark.parametrize(("factor", "verdict"), [(1, "is right"), (1.01, "is not right")])
def test_the_problems_accept_the_answers_worked_by_hand(words_of, capsys, factor, verdict):
    answers = [
        2 * 1.3 - 1.69,
        1 / (1 + 3 / 2),
        0.1**2 / 0.8 * (0.75 + 0.25 * 0.1 / 0.2**2),
        0.75 / 1.75,
        max(np.roots([8 / 100, 1 + 2 / 10, -1])),
        max(np.roots([24, 24, 12, 4, -1]).real),
        brentq(lambda s: s - 0.9 * np.exp(-2 * (1 - s)), 0, 0.5),
        2 / (3 + 2 * 4 + 3),
    ]

    def fill_in(code):
        return re.sub(
            r"(\d), answer=None", lambda m: f"{m[1]}, {factor * answers[int(m[1]) - 1]}", code
        )

    words_of("problems", {}, fill_in)
    assert capsys.readouterr().out.count(verdict) == len(answers)


def test_the_labs_second_check_catches_the_slip_that_it_names(words_of, capsys):
    slip = "np.add.at(rates, groups[is_one_short], rate)", "rates[groups[is_one_short]] += rate"
    words_of("lab", {"runs": 3000}, lambda code: code.replace(*slip))
    *_, on_four_nodes, on_eighty = capsys.readouterr().out.splitlines()
    assert on_four_nodes.startswith("It passes") and on_eighty.startswith("It fails")
