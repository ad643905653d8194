"""A block's ledger, and the equations and formulas that follow from it."""

from itertools import combinations

import exact
import exact_blocks
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from support import reference

import simplicial_sis as sis
from simplicial_sis.derivation import quotients
from simplicial_sis.derivation.patterns import lumped
from simplicial_sis.derivation.symbols import RESCALE, beta, beta_delta, k, k_delta, lam, mu
from simplicial_sis.derivation.symbols import lam_delta as strength

pytestmark = pytest.mark.filterwarnings("ignore:The reaction .* is listed more than once")
NAMED = sis.Block.named
#: It has no symmetry.
LOPSIDED = sis.Block([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], [(0, 1, 2)])


def process_of(rates, states, infected=("I",), **parameters):
    reactions = [sis.Reaction(*each) for each in rates.items()]
    return sis.Process(states, reactions, infected, parameters)


def radius(matrix, values=()):
    return np.abs(np.linalg.eigvals(np.array(matrix.subs(values), float))).max()


def first_root(polynomial):
    roots = np.roots(np.array(sp.Poly(polynomial, beta).all_coeffs(), float))
    return min(root.real for root in roots if root.real > 0 and abs(root.imag) < 1e-9)


def random_structure(rng, largest):
    """Two random blocks, and two classes that fill their roles evenly."""
    faces = [exact_blocks.random_faces(rng, size) for size in (rng.integers(2, 4), largest)]
    sizes = np.array([len(role) for each in faces for role in exact_blocks.roles_of(*each)])
    shift = rng.integers(-1, 2, len(sizes)) if rng.random() < 0.7 else 0
    both = {tuple((sizes + sign * shift).tolist()) for sign in (1, -1)}
    classes = dict.fromkeys(sorted(both), 1 / len(both))
    blocks = [sis.Block(*each, name=name) for each, name in zip(faces, "ab")]
    return faces, classes, sis.Blocks(blocks, memberships=classes)


@pytest.mark.parametrize("seed", range(12))
def test_symbolic_numerical_and_unlumped_equations_agree(seed):
    rng = np.random.default_rng(seed)
    count = 2 + seed % 3
    faces, classes, blocks = random_structure(rng, largest=4 if count < 4 else 3)
    process, rules = exact.random_case(seed, states=count)
    start, times = rng.dirichlet([4] * count), [0.3, 1.5]
    rates = {"beta": 0.3 * bool(blocks.k), "beta_delta": 0.4 * bool(blocks.k_delta)}
    states, rules = list(process.states), rules(**rates)
    unlumped = exact_blocks.trajectory(faces, classes, states, rules, start, times)

    shares = dict(zip(states[2:], start[2:]))
    model = sis.DegreeModel(blocks, process, shares=shares)
    path = model.trajectory(**rates, rho0=start[1], times=times)
    assert np.array([path[state] for state in states]) == pytest.approx(unlumped, abs=1e-6)

    equations = sis.derive(process, on=blocks)
    first = [*np.tile(start, len(classes))]
    for block in blocks.counts:
        chances = dict.fromkeys(sis.ledger(process, of=block).states, 0)
        for joint, standing in lumped(block, process.states).items():
            chances[standing] += np.prod([start[states.index(state)] for state in joint])
        first += chances.values()
    known = {"mu": 1, "beta": rates["beta"], "beta_Delta": rates["beta_delta"], "alpha": 0.5}
    names = [sp.Symbol(name, positive=True) for name in known]
    variables = [sp.Symbol(f"y{place}") for place in range(len(first))]
    plain = dict(zip(equations.derivatives, variables, strict=True))
    sides = [side.xreplace(plain) for side in equations.derivatives.values()]
    right = sp.lambdify([variables, names], sides, cse=True)
    solved = solve_ivp(
        lambda t, y: right(y, known.values()), (0, 1.5), first, t_eval=times, rtol=1e-10, atol=1e-12
    )
    symbolic = solved.y[: count * len(classes)].reshape(len(classes), count, -1).mean(axis=0)
    assert symbolic == pytest.approx(unlumped, abs=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_the_matrix_agrees_with_unlumped_outbreaks_and_with_the_model(seed):
    rng = np.random.default_rng(seed)
    name = ["sis", "sir", "seir", "sirs"][seed % 4]
    process, rules = exact.BUILT_IN[name]
    faces, classes, blocks = random_structure(rng, largest=3 if name == "sirs" else 4)
    if not blocks.k or not blocks.k_delta:
        return test_the_matrix_agrees_with_unlumped_outbreaks_and_with_the_model(seed + 12)
    states, first = list(process.states), "E" if name == "seir" else "I"
    sizes = [exact_blocks.outbreak_sizes(x, states, rules(0.3, 0.7), first) for x in faces]
    m = np.array(list(classes))
    excess = m.T @ m / m.sum(axis=0)[:, None] - np.eye(m.shape[1])
    expected = excess @ np.array(sp.diag(*map(sp.Matrix, sizes)), float)

    values = {mu: 1, beta_delta: 0.7} | process.parameters
    matrix = sis.next_generation(process, blocks, values)
    assert np.array(matrix.subs(beta, 0.3), float) == pytest.approx(expected, abs=1e-8)
    model = sis.DegreeModel(blocks, process)
    number = model.reproduction_number(beta=0.3, beta_delta=0.7)
    assert number == pytest.approx(radius(matrix, {beta: 0.3}), abs=1e-6)
    polynomial = sis.threshold_polynomial(process, blocks, values)
    assert polynomial.subs(beta, 0) > 0
    threshold = model.threshold(beta_delta=0.7)
    assert blocks.k * first_root(polynomial) == pytest.approx(threshold, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_roles_are_the_orbits_that_networkx_finds(seed):
    faces = exact_blocks.random_faces(np.random.default_rng(seed), 3 + seed % 3)
    assert list(sis.Block(*faces).roles) == exact_blocks.roles_of(*faces)


@pytest.mark.parametrize(
    ("block", "process", "count"),
    [
        (NAMED("diamond"), "sis", 9),
        (NAMED("tetrahedron"), "sis", 5),
        (NAMED("five"), "seir", 56),
        (sis.Block([(0, 1), (1, 2), (2, 3), (0, 3)]), "sis", 6),  # the bracelets of four beads
        (LOPSIDED, "sis", 64),
    ],
)
def test_the_number_of_joint_states(block, process, count):
    assert len(sis.ledger(process, of=block).states) == count


def test_known_outbreak_sizes():
    b, d = beta, beta_delta
    known = {
        ("sis", "simplex"): b * (2 * b + d + 2),
        ("sis", "tetrahedron"): 3 * b * (2 * b**2 + 3 * b * d + d**2 + 2 * b + d + 1),
        ("sis", "bare-five"): 0,
        ("sir", "simplex"): 4
        * b
        * (2 * b**2 + b * d + 4 * b + d + 1)
        / ((b + 1) * (2 * b + 1) * (2 * b + d + 2)),
    }
    for (process, name), size in known.items():
        assert sp.cancel(sis.outbreak_sizes(process, NAMED(name))[0].subs(mu, 1) - size) == 0


@pytest.mark.parametrize("row", reference("blocks"), ids=lambda row: row["blocks"])
def test_the_polynomial_gives_the_reference_thresholds(row):
    counts = {name: int(x) for name, x in (word.split(":") for word in row["blocks"].split())}
    blocks = sis.Blocks(counts, memberships="fixed")
    polynomial = sis.threshold_polynomial(row["process"], blocks)
    root = first_root(polynomial.subs({mu: 1, beta_delta: 3 / blocks.k_delta}))
    assert blocks.k * root == pytest.approx(row["threshold"], abs=1e-6)


def test_the_papers_complex_has_its_quadratic():
    blocks = sis.Blocks({"link": k - 2 * k_delta, "simplex": k_delta})
    quadratic = 1 - 2 * k_delta * lam**2 / k**2 - (1 + strength / k) * lam
    for polynomial in (
        sis.threshold_polynomial("sis", blocks).subs(RESCALE),
        sis.threshold_polynomial("sis", blocks, RESCALE),
    ):
        assert not sp.cancel(polynomial / quadratic).has(lam, strength)
    of_rsc = sis.threshold_polynomial("sis", sis.RSC())
    assert of_rsc == sis.threshold_polynomial("sis", blocks).subs({k: 20, k_delta: 6})


def test_symbolic_memberships_give_the_equations_of_numbers():
    m = sp.Symbol("m")
    symbolic, numeric = (
        sis.derive("sir", on=sis.Blocks({"link": 3, "diamond": count}, memberships="fixed"))
        for count in (m, 4)
    )
    assert symbolic.subs(m, 4).forces == numeric.forces
    assert sp.expand(sum(symbolic.in_forces.values())) == 0
    allowed = {*symbolic.derivatives, m, mu, beta, beta_delta}
    assert all(side.free_symbols <= allowed for side in symbolic.derivatives.values())


TWO_STRAINS = process_of(
    {"I -> S": "mu", "J -> S": "mu/3", "S + I -> 2I": "beta", "S + J -> 2J": "0.3 * beta"}
    | {"S + 2J -> 3J": "beta_delta"},
    "SIJ",
    "IJ",
)
AWARE = process_of({"I -> S": "mu", "S + I -> 2I": "beta", "S + I -> A + I": "beta_delta"}, "SIA")


@pytest.mark.parametrize(
    ("process", "values"),
    [
        (TWO_STRAINS, {}),
        (AWARE, {}),
        (sis.read_process("power").with_parameters(nu=1.5), {"nu": 1.5}),
        (sis.read_process("critical-mass"), {"theta": 0.5}),
    ],
    ids=["strains", "aware", "power", "critical mass"],
)
@pytest.mark.parametrize("memberships", ["poisson", "heavy-tailed"])
def test_any_process_and_any_memberships(process, values, memberships):
    blocks = sis.Blocks({"link": 1.5, "one-side": 1, "simplex": 2}, memberships=memberships)
    rates = {"beta": 0.2} | ({"beta_delta": 0.5} if "beta_delta" in process.names else {})
    number = sis.DegreeModel(blocks, process).reproduction_number(**rates)
    before = sis.next_generation(process, blocks, values | rates | {"mu": 1})
    after = sis.next_generation(process, blocks)
    known = {"mu": 1, "beta": 0.2, "beta_Delta": 0.5} | values
    assert radius(before) == pytest.approx(number, abs=1e-6)
    assert radius(after, {x: known[x.name] for x in after.free_symbols}) == pytest.approx(
        number, abs=1e-6
    )


@pytest.mark.parametrize(("bare", "expected"), [(0, 1.1928), (0.5, 1.1247), (1, 1.05)])
def test_where_bistability_begins(bare, expected):
    blocks = sis.Memberships.poisson(bare=bare).as_blocks()
    rates = {"mu": 1, "beta": lam / 20, "beta_delta": strength / 6}
    size = bend = 0
    for block, mean in blocks.counts.items():
        T, C = sis.weak_response("sis", block, rates)
        size, bend = size + mean * T, bend + mean * (C - T**2)
    _, onset = sp.nsolve([size - 1, bend], [lam, strength], [1, 1])
    assert onset == pytest.approx(expected, abs=1e-4)


def test_that_formula_holds_for_blocks_with_several_roles():
    blocks = sis.Blocks({"link": 3, "diamond": 1})
    rates = {"mu": 1, "beta": lam / blocks.k, "beta_delta": strength / blocks.k_delta}
    rows = sp.Matrix.vstack(*(sis.weak_response("sis", block, rates) for block in blocks.counts))
    size = sum(m * T for m, (T, _) in zip(blocks.means, rows.tolist()))
    bend = sum(m * (C - T**2) for m, (T, C) in zip(blocks.means, rows.tolist()))
    threshold, onset = map(float, sp.nsolve([size - 1, bend], [lam, strength], [1, 1]))
    model = sis.DegreeModel(blocks)
    assert model.threshold(onset) == pytest.approx(threshold, abs=1e-6)
    for side in -1, 1:
        lowest = model.branch(onset + side * 0.05, lam_max=1, rho_min=1e-3).lam[-1]
        assert np.sign(model.threshold(onset + side * 0.05) - lowest) == side


def test_a_ledger_shows_itself_and_its_equations_fit_a_phone():
    entries = sis.ledger("sis", of=NAMED("diamond"))
    row = (
        r"| IISS | IISI | 2, 3 | $2 \left(2 \beta + \beta_{\Delta} + e_{\text{diamond 2}}\right)$ |"
    )
    assert row in entries._repr_markdown_()
    assert len(entries.to_pandas()) == len(entries) == 24
    block = sis.Block(NAMED("diamond").links, name="my_own")
    text = sis.derive("sis", on=sis.Blocks({block: 2}, memberships="fixed")).to_latex()
    assert r"\text{my own 0}" in text and "my_own" not in text
    assert max(line.count("f^") for line in text.split(r"\\[")) <= 5


def test_a_term_that_is_too_wide_for_a_phone_is_written_as_two():
    text = sis.derive("sis", on=sis.Blocks({"diamond": 2}, memberships="fixed")).to_latex()
    share = r"f^{\text{diamond}}_{\mathit{IISS}}"
    own = rf"- \left(4 \beta + 2 \beta_{{\Delta}} + 2 \mu\right) {share}"
    assert rf"{own} \\[0.5ex] &\quad{{}} - 2 e_{{\text{{diamond 2}}}} {share}" in text


LINKS = sis.Blocks({"link": 3}, memberships="fixed")
SIS_RATES = {"I -> S": "mu", "S + I -> 2I": "beta"}
REINFECTION = process_of({"I -> R": "mu", "S + I -> 2I": "beta", "R + I -> 2I": "beta/2"}, "SIR")
MANY_STATES = process_of(SIS_RATES, "SIABCDEF")
FIVE_STATES = process_of(SIS_RATES, "SIABC")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sis.derive("sis", on=sis.Blocks({"link": 3})), "too many classes"),
        (lambda: sis.derive("sis", on=sis.Memberships.poisson()), "table of at most 20"),
        (lambda: sis.derive("sis", on=NAMED("link")), "not a Block"),
        (lambda: sis.derive("sis", on=LINKS, pairs=False), "Drop `pairs`"),
        (lambda: sis.derive("sis", on=LINKS).close(sis.individual_closure), "closed already"),
        (lambda: sis.ledger("sis", of=LINKS), "one Block"),
        (lambda: sis.ledger("sis", of=NAMED("link")).share("IS"), "begin SS, SI, II"),
        (lambda: sis.ledger(FIVE_STATES, of=LOPSIDED), "symmetry they are 15,625, and the limit"),
        (lambda: sis.ledger(MANY_STATES, of=sis.Block(combinations(range(7), 2))), "2,097,152"),
        (lambda: sis.DegreeModel(sis.Blocks({LOPSIDED: 1}), FIVE_STATES), "15,625"),
        (lambda: sis.next_generation("sis", sis.Blocks({LOPSIDED: 1})), "too long"),
        (lambda: sis.next_generation("sis", sis.RSC(99).sample(0)), "not a Complex"),
        (lambda: sis.next_generation(REINFECTION, LINKS), "'R \\+ I -> 2I', others change"),
        (lambda: sis.next_generation(process_of(SIS_RATES | {"S -> I": 1}, "SI"), LINKS), "itself"),
        (lambda: sis.next_generation(process_of(SIS_RATES | {"S -> V": 1}, "SIV"), LINKS), "to V"),
        (lambda: sis.next_generation("sis", LINKS, {"lam": 1}), "names lam, but"),
        (lambda: sis.next_generation("sis", LINKS, {"mu": -1}), "at least 0"),
        (lambda: sis.next_generation("sis", LINKS, {"mu": -beta}), "negative"),
        (lambda: sis.outbreak_sizes("sis", "simplex"), "no Block"),
        (lambda: sis.weak_response("sir", NAMED("link")), "returns to the first state"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(call, words):
    with pytest.raises(sis.InputError, match=words):
        call()


def test_values_may_be_zero_or_hold_a_users_own_symbol_for_a_rate():
    imported = process_of(SIS_RATES | {"S -> I": "eps"}, "SI", eps=0.1)
    assert sis.threshold_polynomial(imported, LINKS, {"eps": 0}) == mu - 2 * beta
    values = {"mu": 1, "beta_delta": 2 * sp.Symbol("beta")}
    size = sis.outbreak_sizes("sis", NAMED("simplex"), values)[0]
    assert sp.expand(size) == 4 * beta**2 + 2 * beta


def test_with_numbers_for_all_rates_a_larger_block_has_its_sizes():
    rules = exact.BUILT_IN["sis"].rules(0.2, 0.5)
    faces = list(LOPSIDED.links), list(LOPSIDED.triangles)
    found = sis.outbreak_sizes("sis", LOPSIDED, {"mu": 1, "beta": 0.2, "beta_delta": 0.5})
    expected = exact_blocks.outbreak_sizes(faces, ["S", "I"], rules, "I")
    assert np.array(found, float) == pytest.approx(expected, abs=1e-9)


def test_a_warning_says_that_one_block_changes_the_groups_of_another():
    with pytest.warns(sis.ModelWarning, match="sides in 'simplex' too"):
        sis.next_generation("power", sis.Blocks({"simplex": 2, "bare": 0.1}))


def test_work_past_the_limit_is_given_up(monkeypatch):
    blocks = sis.Blocks({"diamond": 2})
    assert sis.next_generation("seir", blocks).shape == (2, 2)
    monkeypatch.setattr(quotients, "MAX_WORK", 1000)
    with pytest.raises(sis.InputError, match="too long"):
        sis.next_generation("seir", blocks)


def test_quotients_cancel_exactly_what_divides():
    x, y = sp.symbols("x y")
    cases = [(x**2 - y**2) / (x + y), (x**2 + y**2) / (x + y), (6 * x + 4) / (4 * y), x / 3 + 0.5]
    algebra = quotients.Algebra(cases)
    for case in cases:
        found = algebra.expression(algebra.sum([algebra.of(case)]))
        assert sp.cancel(found - sp.nsimplify(case)) == 0
        assert sp.gcd(*sp.fraction(found)) == 1
