"""A process file is data, and each mistake in one is named."""

import pytest
from support import loaded_by

import simplicial_sis as sis

VACCINE = """states = ["S", "I", "V"]
infected = ["I"]

[parameters]
nu = 0.2

[reactions]
"I -> S" = "mu"
"S + I -> 2I" = "beta"
"S + 2I -> 3I" = "beta_delta"
"S -> V" = "nu"
"V + I -> 2I" = "0.1 * beta"
"""


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(old="", new="", encoding="utf-8"):
        assert old in VACCINE
        (tmp_path / "a.toml").write_text(VACCINE.replace(old, new), encoding)
        return sis.read_process("a.toml")

    return read


def test_a_file_is_the_process_written_in_python(read):
    more = sis.Reaction("S -> V", "nu"), sis.Reaction("V + I -> 2I", "beta/10")
    written = sis.Process("SIV", [*sis.SIS.reactions, *more], ["I"], {"nu": 0.2})
    assert read() == read('infected = ["I"]') == read(encoding="utf-8-sig") == written
    assert written.rates(2, 3).tolist() == [1, 2, 3, 0.2, 0.2]
    assert "sympy" not in loaded_by("sis.simulate(sis.RSC(99), 1, 1, process='a.toml', runs=1)")


@pytest.mark.parametrize(
    ("rate", "value"),
    [("2", 2), ('"2.5e-1"', 0.25), ('"beta / nu / 4 * mu"', 2.5), ('"nu*nu"', 0.04), ('"1/nu"', 5)],
)
def test_rates(read, rate, value):
    process = read('"0.1 * beta"', rate)
    symbols = dict.fromkeys(process.reactions[-1].rate.free_symbols)
    values = {x: {"beta": 2, "nu": 0.2, "mu": 1}[x.name] for x in symbols}
    assert process.rates(2, 3)[-1] == pytest.approx(value)
    assert float(process.reactions[-1].rate.subs(values)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.1 * beta", "open('made', 'w')", r"'V \+ I -> 2I' cannot be read"),
        ("0.1 * beta", "beta ^ 2", "cannot be read"),
        ("0.1 * beta", "beta.real", "cannot be read"),
        ("0.1 * beta", "", "cannot be read"),
        ("0.1 * beta", "-0.1 * beta", "is negative"),
        ("0.1 * beta", "beta / 0", "not finite"),
        ("0.1 * beta", "1e999", "not finite"),
        ("0.1 * beta", "beta * " * 99 + "1", "longer than"),
        ("0.1 * beta", "lam", "cannot use lam"),
        ('"mu"', '{ rate = "mu", stages = 0 }', "stages of 'I -> S' must be a whole number"),
        ('"mu"', '{ rate = "mu", stages = 2.5 }', "from 1 to 1000, not 2.5"),
        ('"mu"', '{ rate = "mu", stages = 1001 }', "from 1 to 1000, not 1001"),
        ('"mu"', '{ rate = "mu", stages = true }', "not True"),
        ('"mu"', '{ rate = "mu", stage = 2 }', "has the keys rate, stage"),
        ('"mu"', "{ stages = 2 }", "Give it a rate"),
        ('"0.1 * beta"', '{ rate = "beta", stages = 2 }', "Only a spontaneous reaction"),
        ('"mu"', '{rate = 1, stages = 2}\n"I -> V" = {rate = 1, stages = 2}', "both have stages"),
        ('"0.1 * beta"', "-1", "at least 0.*-1"),
        ('"0.1 * beta"', "nan", "nan"),
        ('"0.1 * beta"', "true", "True"),
        ('"0.1 * beta"', "[1]", r"\[1\]"),
        ("nu = 0.2", "nu = -0.2", "parameter nu"),
        ("nu = 0.2", 'nu = "0.2"', "parameter nu"),
        ("nu = 0.2", "nu = true", "parameter nu"),
        ("nu = 0.2", "nu = 0.2\nmu = 2", "mu is no parameter"),
        ("nu = 0.2", "nu = 0.2\nunused = 2", "'unused'"),
        ("nu", "phi", "phi has a meaning"),
        ("nu", "V", "names the state V.* another name"),
        ("S -> V", "S -> X", "uses X"),
        ("S -> V", "I+S -> I+I", "are one reaction"),
        ("S -> V", "I -> S", "line 11"),
        ("nu = 0.2", "nu 0.2", "line 5"),
        ('["I"]', '["X"]', "infected names 'X'"),
        ('["I"]', '["S"]', "first state"),
        ('["I"]', "[]", "which of the states"),
        ('["I"]', '"I"', "'infected' has the wrong form"),
        ("infected", "infectious", "'infectious' is unknown"),
        ('states = ["S", "I", "V"]', "", "'states' is missing"),
        ('"V"]', '"V", 3]', "distinct names"),
        ('"V"]', '"V", "A", "B", "C", "D", "E", "F"]', "9 states, and the limit is 8"),
    ],
)
def test_mistakes(read, old, new, cause, tmp_path):
    with pytest.raises(sis.InputError, match=f"^a.toml: .*{cause}"):
        read(old, new)
    assert [path.name for path in tmp_path.iterdir()] == ["a.toml"]


def test_a_name_without_a_value_is_refused_once_it_is_known_to_be_no_attribute(read):
    process, structure = read("0.1 * beta", "gamma"), sis.read([[0, 1, 2]])
    for refused in (
        lambda: sis.simulate(structure, 1, 1, process=process),
        lambda: sis.IndividualModel(process),
        lambda: sis.derive("a.toml"),
        lambda: sis.fit(structure, [{"time": 0, "node": 0, "state": "I"}], process="a.toml"),
    ):
        with pytest.raises(sis.InputError, match=r"names gamma.*under \[parameters\]"):
            refused()


def test_only_a_coefficient_of_an_attribute_may_be_negative(read):
    assert read('"nu"', '"exp(nu * age)"').with_parameters(nu=-1).parameters == {"nu": -1}
    with pytest.raises(sis.InputError, match="nu must be a finite number of at least 0"):
        read('"nu"', '"nu * age"').with_parameters(nu=-1)


def test_what_is_no_process(read):
    with pytest.raises(sis.InputError, match="UTF-8"):
        read(encoding="utf-16")
    with pytest.raises(sis.InputError, match="'seirs' is no file, and none of sis, sir"):
        sis.read_process("seirs")
    with pytest.raises(sis.InputError, match="33 reactions"):
        sis.PairModel(20, 0, process=sis.Process("SI", sis.SIS.reactions * 11))
