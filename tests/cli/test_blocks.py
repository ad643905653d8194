"""--blocks, and the reproduction number that solve reports."""

import json

import pytest

import simplicial_sis as sis

FILE = """
[[block]]
links = [[0, 1]]
count = 2

[[block]]
links = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3]]
triangles = [[0, 1, 2], [0, 1, 3]]
count = 2
"""
FLAGS = "--blocks blocks.toml --memberships fixed --lam 1 --lam-delta 3"


@pytest.fixture(autouse=True)
def file(tmp_path):
    (tmp_path / "blocks.toml").write_text(FILE)


def test_solve_says_what_it_read_and_which_number_it_gives(call):
    status, output, said = call(f"solve {FLAGS} --model degree --json")
    result = json.loads(output)
    assert status == 0 and "diamond: 2 at a node" in said and "k = 7, kΔ = 3" in said
    assert [result["rho"], result["threshold"]] == pytest.approx([0.491401, 0.857242], abs=2e-6)
    matrix = sis.next_generation("sis", sis.Blocks({"link": 2, "diamond": 2}, memberships="fixed"))
    known = {sis.symbols.mu: 1, sis.symbols.beta: 1 / 7, sis.symbols.beta_delta: 1}
    largest = max(map(abs, matrix.subs(known).eigenvals()))
    assert result["reproduction_number"] == pytest.approx(float(largest), abs=1e-6)
    assert "reproduction_number is R*" in said
    _, output, said = call(f"solve {FLAGS} --json")
    assert "reproduction_number" not in output and "does not keep the blocks whole" in said


def test_simulate_draws_the_structure_of_python(call):
    (point,) = json.loads(call(f"simulate {FLAGS} --n 600 --runs 2 --t-max 9 --json")[1])["points"]
    blocks = sis.Blocks({"link": 2, "diamond": 2}, 600, "fixed")
    assert point["rho"] == pytest.approx(sis.simulate(blocks, 1, 3, runs=2, t_max=9).rho.item())


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--k 5", "Drop --k."),
        ("--groups 2:3", "Drop --groups."),
        ("--hypergraph", "Drop --hypergraph."),
        ("groups.txt", "--blocks, or FILE"),
        ("--blocks none.toml", "none.toml: There is no such file"),
    ],
)
def test_flags_that_clash_are_refused(call, more, words):
    status, _, said = call(f"solve {FLAGS} {more}")
    assert status == 2 and words in said
