import matplotlib.pyplot as plt
import pytest

import simplicial_sis as sis


def test_a_flow_diagram_has_every_state_and_rate():
    _, panel = sis.plot.panels()
    sis.plot.flows(panel, sis.ledger("sis", of=sis.Block.named("simplex")))
    texts = {text.get_text() for text in panel.texts}
    plt.close("all")
    assert {"SSS", "III", "$3 e$", r"$2 \beta + \beta_{\Delta} + e$", r"$3 \mu$"} <= texts


def test_a_table_has_a_row_for_each_entry(monkeypatch):
    shown = []
    monkeypatch.setattr(sis.page, "display", lambda x, **_: shown.append(x.data))
    sis.plot.ledger(sis.ledger("sis", of=sis.Block.named("link")))
    assert shown[0].count("<img") == 4
    assert "**SS → SI.**" in shown[0] and "Any of 2 nodes can" in shown[0]


def test_what_would_not_fit_is_refused():
    path = sis.Block([(0, 1), (1, 2), (2, 3), (3, 4)], [(0, 1, 2)])
    _, panel = sis.plot.panels()
    with pytest.raises(sis.InputError, match="side by side"):
        sis.plot.flows(panel, sis.ledger("sis", of=path))
    plt.close("all")
    with pytest.raises(sis.InputError, match="160 entries"):
        sis.plot.ledger(sis.ledger("sis", of=path))
