"""What a notebook shows."""

import matplotlib.pyplot as plt
import pytest
import sympy as sp
from IPython import get_ipython

import simplicial_sis as sis
from simplicial_sis import page, plot


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(page, "display", lambda thing, **_: outputs.append(thing.data))
    return outputs


def test_a_sentence_is_unindented_and_has_true_minus_signs(shown, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page.say("\n    It is -0.5, not 1e-05\n    or COVID-19.\n    ", save="result")
    assert shown == ["It is −0.5, not 1e-05\nor COVID-19."]
    assert (tmp_path / "downloads" / "result.md").read_text("utf-8").strip() == shown[0]
    with pytest.raises(sis.InputError, match="no absent.csv"):
        page.offer("result.md", "absent.csv")


def test_code_keeps_its_backticks_and_its_hyphens(shown):
    code = "Give `times=[0, -1]`, or:\n```text\nsolve 'a`b' --missing -99\n```\n"
    page.say(f"{code}It is -1.")
    assert shown == [f"{code}It is −1."]


def test_a_figure_in_a_plain_script_starts_no_shell():
    figure, _ = plot.panels()
    plt.close(figure)
    assert get_ipython() is None


def test_intervals_are_exact_and_never_rounded_to_nothing():
    # With no success in n trials, the upper end is 1 − 0.025^(1/n), here 3.6%.
    assert page.share(0, 100) == "0 of 100 runs (0%; 95% interval 0% to 4%)"
    assert page.share(1000, 1000).endswith("99% to 100%)")
    assert page.interval(-0.01231, -0.01234, -0.01228) == "−0.012 (−0.013 to −0.012)"
    assert "not measurable" in page.interval(1, float("nan"), 2)
    assert page.power(0.00384) == r"$3.8 \times 10^{-3}$"


def test_the_drawn_ledger_has_a_row_for_each_entry_of_any_process(shown):
    rumour = sis.Reaction("Unaware + Spreader + Stifler -> 2Stifler + Spreader", sp.Symbol("nu"))
    entries = sis.ledger(sis.Process(["Unaware", "Spreader", "Stifler"], [rumour]))
    plot.ledger(entries)
    rows = [line for line in shown[0].splitlines() if "<img" in line]
    assert len(rows) == len(entries) == 5
    assert sum("swap states" in row for row in rows) == 3
    assert all(row.count(" | ") == 2 and r"\nu" in row for row in rows)


def test_the_flow_diagrams_arrows_add_up_to_the_equations():
    figure, panel = plt.subplots()
    plot.flows(panel, sis.ledger(sis.SIS))
    labels = [text.get_text() for text in panel.texts if text.get_text()]
    assert len(labels) == 3 + 8
    assert r"$\dfrac{4 \beta_{\Delta} k_{\Delta}}{k} \langle ISI\rangle_{\Delta}$" in labels
    sir = sis.Process("SIR", [sis.Reaction("I -> R", 1)])
    with pytest.raises(sis.InputError, match="two states"):
        plot.flows(panel, sis.ledger(sir))
    plt.close(figure)


def test_findings_that_take_long_are_checked_and_not_computed(shown, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(page, "STORED", tmp_path)
    (tmp_path / "slow.csv").write_text("rate\n2\n")

    def findings(check):
        return page.findings("slow", [], lambda: {"rate": [3]}, check).rate.item()

    assert findings(lambda stored: stored.rate.item() == 2) == 2 and "just agreed" in shown[-1]
    assert findings(None) == 3 and "were computed" in shown[-1]
    with pytest.raises(sis.InputError, match="A short run disagrees"):
        findings(lambda stored: stored.rate.item() == 3)
