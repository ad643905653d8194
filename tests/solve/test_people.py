"""The models and the derivation, with stages and with people who differ."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from exact_people import Rule, StagedChain
from scipy.optimize import brentq

import simplicial_sis as sis
from simplicial_sis import symbols as sym


def staged(name, stages):
    process = sis.read_process(name)
    recovery = sis.Reaction(process.reactions[0].text, "mu", stages=stages)
    return sis.Process(process.states, [recovery, *process.reactions[1:]], None, process.parameters)


BY_HAND = sis.Process(
    states="SAB",
    infected="AB",
    reactions=[
        sis.Reaction("A -> B", "2 * mu"),
        sis.Reaction("B -> S", "2 * mu"),
        *(sis.Reaction(f"S + {x} -> A + {x}", "beta") for x in "AB"),
        *(sis.Reaction(f"S + {x} -> A + {x}", "beta_delta") for x in ("2A", "A + B", "2B")),
    ],
)


@pytest.mark.filterwarnings("ignore::simplicial_sis.ModelWarning")
@pytest.mark.parametrize("name", ["individual", "pair", "degree", "group"])
def test_every_model_reports_the_sum_of_the_stages(name):
    structure, times = sis.RSC(60, k=8, k_delta=2), [0, 0.5, 2]
    ours, by_hand = (
        sis.models(structure, name, process=x)[name] for x in (staged("sis", 2), BY_HAND)
    )
    path, expected = (model.trajectory(1.5, 3, 0.2, times) for model in (ours, by_hand))
    assert path["I"] == pytest.approx(expected["A"] + expected["B"], rel=1e-6)
    assert not any("_" in column for column in path.to_pandas())
    if name == "pair":
        pairs = expected["A", "A"] + 2 * expected["A", "B"] + expected["B", "B"]
        assert path["I", "I"] == pytest.approx(pairs, rel=1e-6)
    assert list(ours.final(1.5, 3)) == ["S", "I"]
    for question, point in ("stationary", (1.5, 3)), ("threshold", (3,)), ("fold", (3,)):
        answer = getattr(ours, question)(*point)
        assert answer == pytest.approx(getattr(by_hand, question)(*point), rel=1e-4)


@pytest.mark.parametrize("stages", [2, 3])
def test_the_threshold_on_a_tree_is_where_one_link_in_k_minus_1_transmits(stages):
    k, process = 5, staged("sir", stages)
    blocks = sis.Blocks({"link": k}, memberships="fixed")
    expected = k * stages * ((1 - 1 / (k - 1)) ** (-1 / stages) - 1)
    assert sis.DegreeModel(blocks, process).threshold(0) == pytest.approx(expected, rel=1e-6)
    assert sis.PairModel(k, 0, process=process).threshold(0) == pytest.approx(expected, rel=1e-6)
    (matrix,) = sis.next_generation(process, blocks, {"mu": 1})
    assert sp.simplify(matrix - (k - 1) * (1 - (stages / (stages + sym.beta)) ** stages)) == 0


def test_stages_leave_r0_and_the_final_size_of_the_individual_model():
    model = sis.IndividualModel(staged("sir", 6), shares={"R": 0.1})
    size = brentq(lambda z: 0.9 - z - 0.89 * np.exp(-2 * z), 0.1, 1)
    assert model.final_size(2, 0, 0.01) == pytest.approx(size, rel=1e-5)
    assert sis.IndividualModel(staged("sir", 6)).reproduction_number(2, 0) == pytest.approx(2)


def test_the_derivation_has_a_state_for_each_stage_and_gives_their_sum():
    equations = sis.derive(staged("sir", 10), pairs=False).close(sis.individual_closure)
    stages = [sis.density(f"I_{number}") for number in range(1, 11)]
    infected, susceptible = sum(stages), sis.density("S")
    force = sym.beta * sym.k * infected + sym.beta_delta * sym.k_delta * infected**2
    total = equations[sis.density("I")] - (susceptible * force - 10 * sym.mu * stages[-1])
    assert total.expand() == 0
    assert r"\langle I_{10}\rangle" in equations.to_latex()
    assert len(sis.ledger(staged("sir", 3), of="nodes").only(sis.SIR.reactions[2])) == 6


def test_only_states_count_against_the_limits():
    sis.IndividualModel(staged("sis", 7))  # it has 42 reactions
    with pytest.raises(sis.InputError, match=r"9 states, and the limit is 8.*simulate"):
        sis.DegreeModel(sis.RSC(), staged("sis", 8))
    with pytest.raises(sis.InputError, match="1,001 states, and the limit is 32"):
        sis.derive(staged("sis", 1000))
    with pytest.raises(sis.InputError, match="SIS only"):
        sis.PairModel(20, 0.04, "conserving", staged("sis", 2))


def test_the_group_model_is_exact_on_a_tree_with_stages_attributes_and_weights():
    age, weights = [5, 70, 30, 12], {(0, 1): 0.5, (1, 2): 1.5, (1, 3): 1}
    table = pd.DataFrame(
        [(*x, w) for x, w in weights.items()], columns=["source", "target", "weight"]
    )
    structure = sis.read(table, people=pd.DataFrame({"id": range(4), "age": age}))
    reactions = [
        sis.Reaction("I -> R", "mu * 40 / (age + 20)", stages=2),
        sis.Reaction("S + I -> 2I", "beta * exp(a * age)"),
    ]
    process = sis.Process("SIR", reactions, parameters={"a": -0.02})
    model = sis.GroupModel(structure, process, start={"I": [0]}, weights=True)
    chain = StagedChain({"S": 1, "I": 2, "R": 1}, 4)
    rules = [
        Rule({(x,): 1 for x in range(4)}, *"IR", lambda x, _: 40 / (age[x] + 20), 2),
        Rule(weights, *"SI", lambda x, y: 3 * np.exp(-0.02 * age[x]) * (y == "I")),
    ]
    soon, last = (chain.by_node(chain.after(chain.certain("ISSS"), t, rules)) for t in (1, 60))
    assert model.trajectory(beta=3, times=[1])["I"] == pytest.approx(soon[1].mean(), abs=1e-6)
    assert model.nodes(beta=3)["R"] == pytest.approx(last[2], abs=1e-5)


def test_the_group_model_is_exact_in_a_lone_triangle_of_unlike_people():
    age = [5, 70, 30]
    structure = sis.read([[0, 1, 2]], people=pd.DataFrame({"id": range(3), "age": age}))
    rates = "mu * 30 / age", "0.2 * (1 + 2 * (age < 18))", "beta_delta * age / 30"
    reactions = [sis.Reaction(x.text, rate) for x, rate in zip(sis.SIR.reactions, rates)]
    model = sis.GroupModel(structure, sis.Process("SIR", reactions), start={"I": [1]})
    chain = StagedChain(dict.fromkeys("SIR", 1), 3)
    rules = [
        Rule({(x,): 1 for x in range(3)}, *"IR", lambda x, _: 30 / age[x]),
        Rule({(0, 1, 2): 1}, *"SI", lambda x, y: 0.2 * (1 + 2 * (age[x] < 18)) * y.count("I")),
        Rule({(0, 1, 2): 1}, *"SI", lambda x, y: 4 * age[x] / 30 * (y == "II")),
    ]
    last = chain.by_node(chain.after(chain.certain("SIS"), 80, rules))
    assert model.nodes(beta_delta=4)["R"] == pytest.approx(last[2], abs=1e-5)


def town(ages, n=400):
    drawn = sis.RandomGroups({2: 2, 5: 2}, n=n).sample(seed=1)
    people = pd.DataFrame({"id": range(n), "age": np.resize(ages, n)})
    return sis.read([group.tolist() for group in drawn.groups], people=people)


def recurring(recovery, text, rate):
    return sis.Process("SI", [sis.Reaction("I -> S", recovery), sis.Reaction(text, rate)])


@pytest.mark.filterwarnings("ignore::simplicial_sis.ModelWarning")
@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("S + I -> 2I", "beta * age"),
        ("S -> I by I", "beta * age * i**2"),
        ("S -> I by I", "beta * i**age"),
    ],
)
def test_people_who_are_all_alike_are_a_parameter(text, rate):
    process = recurring("mu * age / 3", text, rate)
    ours, plain = (
        sis.GroupModel(town([2], 60), x) for x in (process, process.with_parameters(age=2))
    )
    assert ours.process.attributes == {"age"} and not plain.process.attributes
    assert ours.risk(2) == pytest.approx(plain.risk(2), abs=1e-5)
    assert ours.threshold() == pytest.approx(plain.threshold(), rel=1e-5)
    assert ours.branch().lam == pytest.approx(plain.branch().lam, rel=1e-3)


@pytest.mark.parametrize("power", ["2", "(1 + (age < 18))"])
def test_in_groups_of_like_people_the_group_model_is_exact(power):
    age = [10, 10, 10, 70, 70]
    structure = sis.read([[0, 1, 2], [3, 4]], people=pd.DataFrame({"id": range(5), "age": age}))
    process = recurring("mu * 30 / age", "S -> I by I", f"beta * age / 20 * i ** {power}")
    process = sis.Process("SI", [*process.reactions, sis.Reaction("S -> I", "3 / age")])
    chain, everybody = StagedChain({"S": 1, "I": 1}, 5), {(x,): 1 for x in range(5)}

    def infection(node, others):
        return 2 * age[node] / 20 * others.count("I") ** (1 + (power == "2" or age[node] < 18))

    rules = [
        Rule(everybody, *"IS", lambda x, _: 30 / age[x]),
        Rule(everybody, *"SI", lambda x, _: 3 / age[x]),
        Rule({(0, 1, 2): 1, (3, 4): 1}, *"SI", infection),
    ]
    expected = chain.by_node(chain.after(chain.certain("SSSSS"), 300, rules))[1]
    assert sis.GroupModel(structure, process).risk(beta=2) == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
def test_in_groups_of_unlike_people_the_group_model_warns_and_errs_as_the_manual_says():
    structure = town([10, 40, 70], 1500)
    process = recurring("mu / (1 + (age > 65))", "S -> I by I", "beta * i * (1 + 2 * (age < 18))")
    with pytest.warns(sis.ModelWarning, match="mix people"):
        table = sis.GroupModel(structure, process).node_table(1.5)
    runs = sis.simulate(structure, 1.5, process=process, by="age", runs=100, t_max=30)
    errors = table.groupby("age").I.mean().to_numpy() - runs.by.to_pandas().rho.to_numpy()
    assert round(np.abs(errors).max(), 2) == 0.03


def test_the_other_models_refuse_attributes_and_point_to_those_that_take_them():
    structure, process = town([10, 40], 60), recurring("mu", "S + I -> 2I", "beta * age")
    placed = sis.GroupModel(structure, process).process
    for refused in (
        lambda: sis.DegreeModel(structure, process),
        lambda: sis.models(structure, "pair", process=process),
        lambda: sis.IndividualModel(process),
        lambda: sis.IndividualModel(placed),
        lambda: sis.derive(placed),
    ):
        with pytest.raises(sis.InputError, match=r"age.*the group model, or simulate"):
            refused()
    with pytest.warns(sis.ModelWarning, match="left out"):
        assert list(sis.models(structure, process=process)) == ["group"]
