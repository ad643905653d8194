import pytest

import simplicial_sis as sis


@pytest.fixture(autouse=True)
def shown_as_text(request, monkeypatch):
    """The examples of ``page`` print what a notebook would show. IPython prints only its type."""
    if request.node.name.startswith("test_the_example_prints_what_it_says[page."):
        monkeypatch.setattr(sis.page, "display", lambda x, **_: print(getattr(x, "data", x)))
