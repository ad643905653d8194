"""The core is small, stands alone, and says where its mathematics comes from."""

import inspect
import re

import pytest
from support import ROOT, loaded_by, public_callables

import simplicial_sis as sis

CORE = "simplicial_sis.process.", "simplicial_sis.derivation.", "simplicial_sis.solve.closed."
TOOLKIT = "structure", "reading", "simulation", "solve.coupled", "inference"
QUESTIONS = "infectivities", "trajectory", "final", "stationary", "final_size", "threshold", "fold"
PUBLIC = {name: x for name, x in public_callables().items() if x.__module__.startswith(CORE)}
PUBLIC |= {name: getattr(sis.Model, name) for name in QUESTIONS}
PUBLIC |= {x: getattr(sis.PairModel, x) for x in ("branch", "fast_fixed_point", "growth_rate")}


def test_solving_the_papers_model_loads_nothing_of_the_toolkit():
    loaded = loaded_by("sis.PairModel(20, 0.04).stationary(1.5, 3)")
    assert "simplicial_sis.derivation.ledger" in loaded
    assert not loaded & {f"simplicial_sis.{room}" for room in TOOLKIT}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_says_what_is_returned_and_cites_the_bibliography(name):
    text = inspect.getdoc(PUBLIC[name])
    assert inspect.isclass(PUBLIC[name]) or "Returns\n-------\n" in text
    sources = text.partition("References\n----------\n")[2].partition("Examples")[0]
    cited = re.findall(r"(\w+)(?:\s+et\s+al\.|, \w+ and \w+)?\s+\((\d{4})\)", sources)
    bibliography = (ROOT / "book" / "references.bib").read_text("utf-8")
    assert cited and all(f"{author.lower()}{year}," in bibliography for author, year in cited)


def test_the_reading_list_is_as_long_as_it_says():
    guide = (ROOT / "lib" / "README.md").read_text("utf-8")
    files = [ROOT / "lib" / path for path in re.findall(r"\]\((simplicial_sis/.*?)\)", guide)]
    lines = sum(len(file.read_text("utf-8").splitlines()) for file in files)
    said = int(re.search(r"about ([\d,]+) of its lines", guide)[1].replace(",", ""))
    assert lines == pytest.approx(said, rel=0.1)
