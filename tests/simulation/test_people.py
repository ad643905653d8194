"""Stages, attributes and policies by class, alone and together, against the exact chain."""

from collections import Counter
from itertools import combinations, pairwise

import EoN
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from exact import p_value
from exact_people import Rule, StagedChain
from scipy import stats

import simplicial_sis as sis

RUNS, N, END = 2500, 4, 1.6
FEATURES = "stages", "attributes", "policies"
#: Each alone on plain contacts, and all together on plain, weighted and timed ones.
CASES = [({feature}, "plain") for feature in FEATURES]
CASES += [(set(FEATURES), contacts) for contacts in ("plain", "weights", "timed")]


class Case:
    """Four random people, their groups, a process and a schedule. 1/μ and the record last 100 s."""

    def __init__(self, features, contacts, seed):
        rng = np.random.default_rng([seed, len(features), len(contacts)])
        self.features, self.contacts = features, contacts
        self.age = rng.permutation([rng.integers(5, 12), rng.integers(12, 18), 30, 70])
        self.form = rng.permutation(["3A", "3A", "3B", rng.choice(["3A", "3B", None])])
        self.stages = int(rng.integers(2, 5)) if "stages" in features else 1
        self.slope, self.count = rng.uniform(-0.04, -0.01), int(rng.integers(1, 3))
        pairs = list(combinations(range(N), 2))
        groups = [(0, 1, 2, 3), (0, 1, 2), *(pairs[i] for i in rng.choice(6, 2, replace=False))]
        self.kinds = dict(zip(groups, ["club", "home", "work", "friends"]))
        self.weights = dict(zip(groups, rng.integers(1, 6, 4).tolist()))
        starts = [0, *20 * rng.integers(4, size=3)]
        self.spans = {x: (int(a), int(min(a + 60, 100))) for x, a in zip(groups, starts)}
        self.spans[groups[1]] = 40, 100

    def simulate(self):
        rows = [
            {"group": f"g{number}", "member": member, "kind": self.kinds[group]}
            | ({"weight": self.weights[group]} if self.contacts == "weights" else {})
            | (dict(zip(("start", "end"), self.spans[group])) if self.contacts == "timed" else {})
            for number, group in enumerate(self.kinds)
            for member in group
        ]
        people = pd.DataFrame({"id": range(N), "age": self.age, "class": self.form})
        structure = sis.read(pd.DataFrame(rows), people=people)
        rates = ["mu", "beta", "beta_delta", "0.2 * i", "0.3"]
        if "attributes" in self.features:
            rates[0] = "mu * 40 / (age + 20)"
            rates[1] = "beta * (1 + 2 * (age < 18))"
            rates[2] = "beta_delta * exp(a * age)"
            rates[3] = "0.2 * i ** (1 + (age > 18))"  # no product of a person's factor and the rest
        texts = "I -> R", "S + I -> 2I", "S + 2I -> 3I", "S -> I by I", "I + R -> S + R"
        stages = self.stages, 1, 1, 1, 1
        reactions = [sis.Reaction(*x) for x in zip(texts, rates, stages)]
        slope = {"a": self.slope} if "attributes" in self.features else {}
        move = {"from": "S", "to": "I", "count": self.count, "where": {"class": ["3A", "3B"]}}
        schedule = [
            {"time": 0.2, "close": {"within": "class"}, "scale": {"mu": 0.5}},
            {"time": 0.6, "close": {"kind": ["club", "work"]}, "move": move},
            {"time": 1.0, "close": {"where": {"class": "3B"}}, "scale": {"mu": 2}},
            {"time": 1.2, "move": {"from": "I", "to": "R", "where": {"age": 70}}},
            {"time": 1.2, "move": {"from": "R", "to": "I", "where": {"age": 70}}},
        ]
        return sis.simulate(
            structure,
            beta=0.5,
            beta_delta=3,
            process=sis.Process("SIR", reactions, parameters=slope),
            start={"I": [0]},
            weights=self.contacts == "weights",
            timed=self.contacts == "timed",
            unit="100s",
            schedule=schedule if "policies" in self.features else None,
            t_max=END,
            nodes=True,
            by="class",
            runs=RUNS,
            jobs=1,
        )

    def sites(self, size, time):
        """The links, the triangles or with a ``size`` of None the groups that act at this time."""
        weights, acting = Counter(), set()
        for group, kind in self.kinds.items():
            faces = list(combinations(group, size or len(group)))
            weights.update(dict.fromkeys(faces, self.weights[group]))
            start, end = self.spans[group] if self.contacts == "timed" else (0, 100)
            is_closed = "policies" in self.features and 0.6 < time < 1 and kind in ("club", "work")
            if start < 100 * time % 100 < end and not is_closed:
                acting.update(faces)
        if "policies" in self.features and 0.2 < time < 0.6:
            acting = {x for x in acting if set(self.form[list(x)]) not in ({"3A"}, {"3B"})}
        if "policies" in self.features and time > 1:
            acting = {x for x in acting if "3B" not in self.form[list(x)]}
        # Each kind has one group, whose weight is therefore scaled to 1.
        is_weighted, mean = self.contacts == "weights" and size, np.mean(list(weights.values()))
        return {x: weights[x] / mean if is_weighted else 1 for x in acting}

    def rules(self, time, features):
        mu = 1 if "policies" not in self.features or time < 0.2 else 0.5 if time < 1 else 2
        age, has = self.age, "attributes" in features
        links, triangles, groups = (self.sites(size, time) for size in (2, 3, None))
        return [
            Rule(
                {(node,): 1 for node in range(N)},
                *"IR",
                lambda x, _: mu * (40 / (age[x] + 20)) ** has,
                self.stages if "stages" in features else 1,
            ),
            Rule(links, *"SI", lambda x, y: 0.5 * (y == "I") * (3 if has and age[x] < 18 else 1)),
            Rule(
                triangles, *"SI", lambda x, y: 3 * (y == "II") * np.exp(has * self.slope * age[x])
            ),
            Rule(groups, *"SI", lambda x, y: 0.2 * y.count("I") ** (1 + (has and age[x] > 18))),
            Rule(links, *"IS", lambda _, y: 0.3 * (y == "R")),
        ]

    def exactly(self, features):
        chain = StagedChain({"S": 1, "I": self.stages, "R": 1}, N)
        now = chain.certain("ISSS")
        for start, end in pairwise(np.linspace(0, END, 9).round(1)):
            if "policies" in features and start == 0.6:
                in_a_class = [node for node in range(N) if self.form[node]]
                now = chain.moved(now, "S", "I", in_a_class, self.count)
            if "policies" in features and start == 1.2:
                oldest = [self.age.argmax()]
                now = chain.moved(chain.moved(now, "I", "R", oldest, N), "R", "I", oldest, N)
            now = chain.after(now, end - start, self.rules((start + end) / 2, features))
        return chain.by_node(now)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::simplicial_sis.ModelWarning")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("features", "contacts"), CASES)
def test_random_cases_follow_the_master_equation(features, contacts, seed):
    case = Case(features, contacts, seed)
    runs = case.simulate()
    seen = np.array([chances.ravel() for chances in runs.nodes.values()])
    assert p_value(seen, case.exactly(case.features), RUNS) > 1e-3
    for feature in case.features:  # the test could tell if any one of them were ignored
        assert p_value(seen, case.exactly(case.features - {feature}), RUNS) < 1e-3
    by_class = [seen[2][case.form == value].mean() for value in runs.by.values]
    assert runs.by.to_pandas().final_R.to_numpy() == pytest.approx(by_class)


def staged(name="sir", stages=4, rate="mu"):
    process = sis.read_process(name)
    recovery = sis.Reaction(process.reactions[0].text, rate, stages=stages)
    return sis.Process(process.states, [recovery, *process.reactions[1:]])


@pytest.mark.parametrize("stages", [2, 1000])
def test_durations_are_gamma_distributed_and_the_log_shows_no_stages(stages):
    options = {"process": staged(stages=stages, rate="2 * mu"), "runs": 1, "events": True}
    log = sis.simulate(sis.RSC(600), 0, 0, rho0=1, **options).events
    assert log.groupby(["reaction", "state"]).size().to_dict() == {
        ("I -> R", "R"): 600,
        ("start", "I"): 600,
    }
    times = log.time[log.state == "R"]
    assert stats.kstest(times, stats.gamma(stages, scale=0.5 / stages).cdf).pvalue > 1e-3


@pytest.mark.slow
def test_stages_agree_with_the_non_markovian_sir_of_eon():
    structure, rng, times = (
        sis.RSC(1000, k=8, k_delta=1).sample(0),
        np.random.default_rng(0),
        [1, 3],
    )
    graph = nx.empty_graph(structure.n)
    graph.add_edges_from(structure.links.tolist())
    theirs = []
    for _ in range(200):
        at, _, _, recovered = EoN.fast_nonMarkov_SIR(
            graph,
            trans_time_fxn=lambda *_: rng.exponential(structure.k / 1.6),
            rec_time_fxn=lambda *_: rng.gamma(5, 1 / 5),
            initial_infecteds=rng.choice(structure.n, 50, replace=False).tolist(),
        )
        theirs.append(recovered[[-1, *at.searchsorted(times) - 1]] / structure.n)

    def p_values(stages):
        options = {"process": staged(stages=stages), "times": times, "runs": 400}
        ours = sis.simulate(structure, 1.6, 0, 0.05, **options).run_shares["R"].reshape(-1, 3)
        return stats.ttest_ind(ours, theirs, equal_var=False).pvalue

    assert p_values(5).min() > 1e-3 > p_values(1).max()


@pytest.mark.slow
@pytest.mark.parametrize(("stages", "reference"), [(1, 0.51), (5, 0.62)])
def test_five_stages_enlarge_an_outbreak_on_the_papers_complex(stages, reference):
    runs = sis.simulate(sis.RSC(20_000), 1.3, 3, 0.01, process=staged(stages=stages), runs=20)
    assert runs.final_sizes.mean() == pytest.approx(reference, abs=0.015)


@pytest.mark.slow
def test_a_revived_run_keeps_its_stages():
    chain, everybody = StagedChain({"S": 1, "I": 4}, 3), {(node,): 1 for node in range(3)}
    links = dict.fromkeys(combinations(range(3), 2), 1)
    rules = [
        Rule(everybody, *"IS", lambda *_: 1, 4),
        Rule(links, *"SI", lambda _, y: 0.4 * (y == "I")),
    ]
    rho = (chain.seen == "I").mean(axis=1)
    values, vectors = np.linalg.eig(chain.generator(rules).toarray()[rho > 0][:, rho > 0].T)
    leading = vectors[:, values.real.argmax()].real
    # A short run has few states to go back to, which biases any quasi-stationary sample.
    options = {"process": staged("sis"), "quasi_stationary": True, "t_max": 4000, "runs": 12}
    runs = sis.simulate(sis.read([[0, 1, 2]]), 0.8, 0, **options)
    assert abs(runs.rho - leading @ rho[rho > 0] / leading.sum()) < 3.3 * runs.rho_stderr < 0.015


@pytest.mark.slow
def test_the_loop_is_exact_while_cases_turn_from_rare_to_common_and_back():
    # Beside 16 people without contacts, up to two cases count as rare, and three do not.
    groups = [(0, 1, 2), (1, 2, 3), (0, 3)]
    structure = sis.read(groups, people=pd.DataFrame({"id": range(20)}))
    reactions = [sis.Reaction("I -> S", "mu", 2), sis.Reaction("S -> I by I", "0.6 * i**2")]
    options = {"start": {"I": [0]}, "nodes": True, "t_max": 3, "runs": 2 * RUNS, "jobs": 1}
    runs = sis.simulate(structure, process=sis.Process("SI", reactions), **options)
    chain = StagedChain({"S": 1, "I": 2}, 4)
    rules = [
        Rule({(node,): 1 for node in range(4)}, *"IS", lambda *_: 1, 2),
        Rule(dict.fromkeys(groups, 1), *"SI", lambda _, others: 0.6 * others.count("I") ** 2),
    ]
    expected = chain.by_node(chain.after(chain.certain("ISSS"), 3, rules))[1]
    assert p_value(runs.nodes["I"].ravel()[:4], expected, 2 * RUNS) > 1e-3


def school(**columns):
    people = {"id": list("abcdef"), "age": [7, 8, 9, 30, 40, 50], "class": [1, 1, 2, 2, 2, 1]}
    return sis.read([list("abc"), list("cdef")], people=pd.DataFrame(people | columns))


def with_rate(rate, **parameters):
    reactions = [sis.Reaction("I -> R", "mu"), sis.Reaction("S + I -> 2I", rate)]
    return sis.Process("SIR", reactions, parameters=parameters)


def outbreaks(structure, process, **options):
    return sis.simulate(structure, 3, 0, process=process, start={"I": ["c"]}, runs=50, **options)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ([7, None, 9, 30, None, 50], "column age .* 'b' has none.* 1 more has"),
        ([7, 8, 9, "thirty", 40, 50], "column age .* 'd' has 'thirty'"),
        ([7, 8, 9, "1_0", 40, 50], "'d' has '1_0'"),
        ([7, 8, 9, np.inf, 40, 50], "'d' has 'inf'"),
        ([7, 8, -1, 30, 40, 50], "comes to -.* age = -1"),
    ],
)
def test_a_cell_that_is_no_sound_number_is_refused(cells, words):
    with pytest.raises(sis.InputError, match=words):
        outbreaks(school(age=cells), with_rate("beta * age"))


def test_a_column_may_have_capitals_and_decimal_commas():
    people = school(Dose=["0,5", "1,250", "2", "0", "1", "3"])
    runs = outbreaks(people, with_rate("beta * dose"))
    plain = outbreaks(school(dose=[0.5, 1.25, 2, 0, 1, 3]), with_rate("beta * dose"))
    assert (runs.final_sizes == plain.final_sizes).all()
    with pytest.raises(sis.InputError, match="'b' has '1,250'"):  # which may be over a thousand
        outbreaks(school(dose=["5", "1,250", "2", "0", "1", "3"]), with_rate("beta * dose"))


def test_a_code_for_a_blank_gets_a_warning():
    with pytest.warns(sis.ModelWarning, match="age of 'b' is -99"):
        outbreaks(school(age=[7, -99, 9, 30, 40, 50]), with_rate("beta * (age < 18)"))


def test_rates_too_uneven_to_try_are_refused_at_once():
    with pytest.raises(sis.InputError, match=r"times as high for some people .* by their age"):
        outbreaks(school(), with_rate("beta * exp(a * age)", a=0.5))


def test_keys_that_look_like_a_narrowing_get_a_warning():
    close = {"within": "class", "where": {"class": 1}}
    with pytest.warns(sis.ModelWarning, match="closes every 'class'"):
        outbreaks(school(), "sir", schedule=[{"time": 0, "close": close}])


def test_a_parameter_goes_before_a_column_of_its_name():
    with pytest.warns(sis.ModelWarning, match="age is both a parameter and a column"):
        shadowed = outbreaks(school(), with_rate("beta * age", age=2))
    assert (shadowed.final_sizes == outbreaks(school(), with_rate("2 * beta")).final_sizes).all()


def test_a_result_says_which_attributes_it_used_and_class_is_a_name():
    runs = outbreaks(school(), with_rate("beta * (class == 2) * (age > 0)"), nodes=True)
    assert "each person's own age (from 7 to 50) and class (from 1 to 2)" in repr(runs)
    assert (runs.nodes["S"].ravel() == 1).tolist() == [True, True, False, False, False, True]


def test_a_checkpoint_knows_the_attributes(tmp_path):
    plans = {
        "age": {"process": with_rate("beta * age / 20")},
        "class": {"process": "sir", "schedule": [{"time": 0, "close": {"within": "class"}}]},
    }
    for column, options in plans.items():
        options["checkpoint"] = tmp_path / column
        first, again = (outbreaks(school(), **options).final_sizes for _ in range(2))
        assert (first == again).all()
        with pytest.raises(sis.InputError, match="other settings"):
            outbreaks(school(**{column: [1, 2, 1, 2, 1, 2]}), **options)


@pytest.mark.parametrize("process", [staged(), with_rate("beta * age")])
@pytest.mark.parametrize("option", [{"simulator": "grid"}, {"discrete": True}])
def test_the_bit_kernel_refuses_what_it_would_ignore(process, option):
    with pytest.raises(sis.InputError, match=r"stages|attributes in rates"):
        outbreaks(school(), process, **option)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"close": {"within": "form"}}, "close.within names the column 'form', but .* age, class"),
        ({"close": {"kind": []}}, "close.kind is an empty list"),
        ({"close": {"where": {"class": 3}}}, "nobody has the value 3. There are 1, 2"),
        ({"close": {"where": {"class": [1, "2B"]}}}, "nobody has the value 2B"),
        ({"close": {"where": {"class": 1, "age": 9}}}, "fits nobody"),
        ({"close": {"where": "class"}}, "a table of columns and values"),
        ({"move": {"from": "S", "to": "R", "count": 1.5}}, "move.count must be a whole number"),
        ({"move": {"from": "S", "to": "R", "count": 1, "share": 1}}, "not both"),
        ({"move": {"from": "S", "to": "R", "nodes": "a", "where": {"age": 7}}}, "no key 'where'"),
        ({"move": {"from": "S", "to": "R", "where": {"age": 7}, "choose": "degree"}}, "needs a sh"),
    ],
)
def test_a_mistake_in_a_policy_is_named(change, words):
    with pytest.raises(sis.InputError, match=words):
        outbreaks(school(), "sir", schedule=[{"time": 0} | change])


@pytest.mark.parametrize(
    "option",
    [
        {"schedule": [{"time": 0, "close": {"within": "wing"}}]},
        {"schedule": [{"time": 0, "close": {"where": {"wing": "North"}}}]},
        {"schedule": [{"time": 0, "move": {"from": "S", "to": "R", "where": {"wing": "North"}}}]},
        {"by": "wing"},
    ],
)
def test_a_class_that_is_spelt_in_two_ways_gets_a_warning(option):
    people = [{"name": x, "wing": wing} for x, wing in zip("abc", ["North", "North", "north"])]
    home = sis.read([["a", "b"], ["b", "c"]], people=people)
    with pytest.warns(sis.ModelWarning, match="'wing'.* kept apart: 'North', 'north'"):
        sis.simulate(home, 2, 0, 0.4, process="sir", runs=2, **option)


def test_an_attribute_in_the_wrong_unit_shows_in_the_refusal():
    people = [{"name": name, "age": 12 * years} for name, years in zip("abc", [90, 91, 92])]
    home = sis.read([["a", "b"], ["b", "c"]], people=people)
    with pytest.raises(sis.InputError, match=r"could pass .* age \(from 1080 to 1104\)"):
        sis.simulate(home, 2, 0, 0.4, process=with_rate("beta * exp(0.05 * age)"), runs=2)


def test_a_move_chooses_by_degree_among_those_that_fit():
    move = {"from": "S", "to": "R", "count": 1, "choose": "degree", "where": {"Class": "1"}}
    log = outbreaks(school(), "sir", schedule=[{"time": 0, "move": move}], events=True).events
    assert log.node[log.reaction == "schedule"].tolist() == ["f"] * 50
    with pytest.warns(sis.ModelWarning, match="count is 9, but there are only 3"):
        outbreaks(school(), "sir", schedule=[{"time": 0, "move": move | {"count": 9}}])


def test_a_shutdown_within_classes_stops_the_contacts_too_and_says_so():
    runs = outbreaks(school(), "sir", schedule=[{"time": 0, "close": {"within": "class"}}])
    (report,) = runs.shutdowns
    assert report["close"] == "all contact within each 'class'"
    assert [report[sites]["closed"] for sites in ("links", "triangles", "groups")] == [4, 1, 0]
