"""Each notebook with one parameter at an edge: it runs and says nothing absurd, or says why not.

CI tries a sample. To try every edge, which takes a quarter of an hour, set ALL_EDGES=1.
"""

import os
import re
import warnings
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import ROOT

import simplicial_sis as sis
from simplicial_sis.building.notebook import Notebook, tags

pytestmark = pytest.mark.rerun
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


CASES = {
    f"{name} {parameter.name}={value}": (name, {parameter.name: value})
    for name, notebook in NOTEBOOKS.items()
    for parameter in notebook.parameters.values()
    for value in edges(parameter)
}
#: A random sample of them: those that must run, and those that must be refused with these words.
SOUND = [
    "claims k=12",
    "closures k=45",
    "closures k_delta=0.5",
    "extend lam=0",
    "extend large_n=300",
    "figure_5 k_delta=0.5",
    "figure_5 rho0=1",
    "interventions vaccinated=0",
    "new_closure runs=2",
    "open_questions points=2",
    "overlap own_triangles=[]",
    "section_1 runs=1",
    "section_5 k=45",
    "which_model plane=[2, 2]",
]
REFUSED = {
    "causes k=0": "two links, so .* must be at least 12",
    "closures large_n=2": "at least 3, not 2",
    "extend k=0": "two links, so .* must be at least",
    "figure_4 point_b=[0.3]": "A point is λ and λΔ",
    "first_cases people=2": "doses must be from 0 to people",
    "group_model k_delta=0": "needs a k_delta above 0",
    "group_model runs=0": "runs.* at least 1, not 0",
    "invent lam_deltas=[]": "lam_delta.* list of at least one",
    "marginals lam_delta=-1": "lam_delta.* at least 0, not -1",
    "marginals points=1": "points must be at least 2",
    "overlap large_n=300": "large_n must be",
    "section_2a seed=-1": "seed.* at least 0",
    "section_4a k_delta=0": "needs a k_delta above 0",
    "section_4a lam_delta=15": "smaller lam_delta",
    "section_4b lam=-1": r"lam\b.* at least 0, not -1",
    "section_4b seed=-1": "seed.* at least 0",
    "simulator seed=-1": "seed.* at least 0",
    "your_own_data rho0s=[]": "rho0s needs at least one value",
}
OTHERS = [x for x in CASES if x not in [*SOUND, *REFUSED]] if os.environ.get("ALL_EDGES") else []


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


@pytest.mark.parametrize("case", [*SOUND, *REFUSED, *OTHERS])
def test_an_edge_gives_sound_words_or_a_plain_message(words_of, case):
    try:
        words = words_of(*CASES[case])
    except (sis.InputError, sis.ConvergenceError) as refusal:
        words = str(refusal)
        assert case not in SOUND, words
        if case in REFUSED:
            assert isinstance(refusal, sis.InputError) and re.search(REFUSED[case], words), words
    else:
        assert case not in REFUSED
    assert not ABSURD.search(words), words


@pytest.mark.parametrize(
    ("n", "lam_delta", "falls"),
    # At n = 55 the curve rises first, and ends below its start.
    [(2000, 3, True), (2000, 0, True), (55, 1, False), (55, 4, False), (50, 3, False)],
)
def test_the_conclusion_on_the_threshold_follows_its_curve(words_of, n, lam_delta, falls):
    words = words_of("section_4a", {"n": n, "lam_delta": lam_delta})
    assert ("**Groups lower the epidemic" in words) == falls
    assert ("can raise the model's threshold" in words) != falls


@pytest.mark.parametrize(("lam_delta", "suffice"), [(2.5, False), (6, True)])
def test_a_negative_fold_is_explained(words_of, lam_delta, suffice):
    assert ("triangles alone" in words_of("section_3a", {"lam_delta": lam_delta})) == suffice


@pytest.mark.parametrize(
    ("simulated", "error", "verdict", "too_high"),
    [
        ([0.98, 0.94, 0.89, 0.85], 0.005, "supports keeping", True),
        ([0.98, 0.94, 0.89, 0.85], 0.1, "too noisy", False),
        ([1.06, 1.05, 1.04, 1.03], 0.001, "less than half", False),
    ],
)
def test_the_verdict_on_the_closures_follows_the_runs(
    words_of, monkeypatch, simulated, error, verdict, too_high
):
    estimate = SimpleNamespace(threshold=np.array(simulated), stderr=np.full(4, error))
    monkeypatch.setattr(sis, "estimate_threshold", lambda *_, **__: estimate)
    words = words_of("new_closure", {})
    assert verdict in words and ("too high" in words) == too_high


@pytest.mark.parametrize(("lam", "runs", "agree"), [(1.5, 400, True), (0.3, 40, False)])
def test_the_models_ranking_is_advised_only_where_the_runs_bear_it_out(words_of, lam, runs, agree):
    assert ("can stand in" in words_of("first_cases", {"lam": lam, "runs": runs})) == agree


def test_the_phase_diagram_says_where_triangles_suffice(words_of):
    words = words_of("figure_3", {"lam_deltas": [1, 5], "lam_max": 5})
    assert r"At $\lambda_\Delta = 5$ most runs last even at $\lambda = 0$" in words


def with_text(text):
    """The edit that puts another process file into "Invent a process"."""
    return lambda code: re.sub(r'(?s)(?<=^text = )""".*"""', lambda _: repr(text), code)


def test_the_tutorial_runs_on_a_process_of_ones_own(words_of):
    own = """
    states = ["S", "E", "I"]
    infected = ["I", "E"]
    [reactions]
    "S + I -> E + I" = "beta"
    "E -> I" = 2
    "I -> S" = "mu"
    """
    assert "With your process, the simulated height is" in words_of("invent", {}, with_text(own))


def test_the_tutorial_keeps_a_gamma_of_ones_own(words_of):
    own = """
    states = ["S", "I", "R"]
    parameters = { gamma = 0.5 }
    reactions = { "S + I -> 2I" = "beta", "I -> R" = "gamma" }
    """
    words = words_of("invent", {"lam": 2, "rho0": 0.02}, with_text(own))
    height = float(re.search(r"With your process, the simulated height is (\S+) ", words)[1])
    # Kermack and McKendrick's peak at λ/γ = 4, which a network of 20 links misses a little.
    assert height == pytest.approx(1 - (1 + np.log(4 * 0.98)) / 4, abs=0.05)


def test_the_tutorial_simulates_the_sceptic_of_the_file_too(words_of):
    words = words_of("invent", {}, lambda code: code.replace("gamma = 4", "gamma = 1.5"))
    assert re.findall(r"With γ = (\S+),", words) == ["0", "1.5", "4"]


def test_the_tutorial_runs_on_the_reaction_in_groups_that_a_refusal_advises(words_of):
    larger = '"S + 2I -> 3I" = "beta_delta"', '"S -> I by I" = "beta_delta * (i >= 3)"'
    words = words_of("invent", {}, lambda code: code.replace(*larger))
    assert float(re.search(r"height is (\S+) in the degree model", words)[1]) < 0.02


def test_a_parameter_of_the_process_may_be_one_number(words_of):
    words = words_of("your_own_data", {"process": "sirs", "parameters": {"omega": 0.5}})
    assert "omega = 0.5" in words


def test_without_the_data_a_chapter_says_that_its_findings_are_stored(words_of):
    assert "are stored with the book" in words_of("merging", {"runs": 2})


def verdicts(capsys, about):
    return [line for line in capsys.readouterr().out.splitlines() if line.startswith(about)]


def test_the_labs_second_check_catches_the_slip_that_it_names(words_of, capsys):
    slip = "np.add.at(rates, groups[is_one_short], rate)", "rates[groups[is_one_short]] += rate"
    words_of("lab", {"runs": 3000}, lambda code: code.replace(*slip))
    on_four_nodes, on_eighty = verdicts(capsys, "This solution")
    assert "passes" in on_four_nodes and "fails" in on_eighty


@pytest.mark.parametrize(
    ("result", "verdict"),
    [
        ("None", "not written yet"),
        ("infected if rng.random() < 0.5 else None", "None in some runs"),
        ("t_max, infected", "one truth value for each node"),
        ("infected, infected, infected, infected", "one truth value for each node"),
        ("np.flatnonzero(infected)", "one truth value for each node"),
        ("np.arange(structure.n)", "one truth value for each node"),
        ("infected.mean()", "one truth value for each node"),
        ("set(np.flatnonzero(infected))", "one truth value for each node"),
        ("infected", "fails"),
        ("infected.astype(int).tolist()", "fails"),
    ],
)
def test_the_lab_says_what_is_wrong_with_a_simulator(words_of, capsys, result, verdict):
    def written(code):
        is_solution = code.startswith("def solution")
        return "" if is_solution else code.replace("None  # your code goes here", result)

    words_of("lab", {"runs": 3000}, written)
    assert [verdict in line for line in verdicts(capsys, "Your simulator")] == [True, True]
