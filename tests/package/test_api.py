"""The public names: their types, their docstrings and examples, and how late they load."""

import doctest
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import jedi
import matplotlib.pyplot as plt
import pytest
import yaml
from support import ROOT, loaded_by, public_callables

import simplicial_sis as sis
from simplicial_sis.building.sources import copy_sources

CALLABLES = public_callables()
BUILDERS = "build", "compare"


def with_methods():
    for name, thing in CALLABLES.items():
        yield pytest.param(thing, id=name)
        for method, function in inspect.getmembers(thing, inspect.isfunction):
            if inspect.isclass(thing) and not method.startswith("_"):
                yield pytest.param(function, id=f"{name}.{method}")


@pytest.mark.parametrize("thing", list(with_methods()))
def test_the_docstring_names_every_parameter(thing):
    text = inspect.getdoc(thing)
    assert text
    if thing is not sis.Complex:  # which users get from read(), and do not make
        for name in set(inspect.signature(thing).parameters) - {"self"}:
            assert re.search(rf"(?m)^(\w+, )*\**{name}(, \w+)*$|``{name}``", text), name


def assert_its_example_holds(name):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(CALLABLES[name], name, extraglobs={"sis": sis}):
        test.globs = {"sis": sis}  # and nothing of the library's own file
        runner.run(test)
    plt.close("all")
    assert runner.tries > 0 and runner.failures == 0


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("name", [name for name in CALLABLES if name not in BUILDERS])
def test_the_example_prints_what_it_says(name, tmp_path, monkeypatch):
    # The examples print what a notebook would show. Outside one, IPython prints only its type.
    monkeypatch.setattr(sis.page, "display", lambda x, **_: print(getattr(x, "data", x)))
    monkeypatch.chdir(tmp_path)
    assert_its_example_holds(name)


@pytest.mark.site
def test_the_example_of_compare_prints_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_its_example_holds("compare")


@pytest.mark.site
def test_the_example_of_build_prints_what_it_says(tmp_path, monkeypatch):
    """In a copy with that chapter alone. The manual's command builds one within the whole book."""
    copy_sources(ROOT, tmp_path)
    monkeypatch.chdir(tmp_path)
    Path("book/index.md").write_text("# One chapter\n\n```{bibliography}\n```\n")
    toc = {
        "format": "jb-book",
        "root": "book/index",
        "chapters": [{"file": "notebooks/section_3a"}],
    }
    Path("_toc.yml").write_text(yaml.safe_dump(toc))
    config = yaml.safe_load(Path("_config.yml").read_text("utf-8"))
    config["sphinx"]["config"]["suppress_warnings"] = ["myst.xref_missing"]
    Path("_config.yml").write_text(yaml.safe_dump(config))
    assert_its_example_holds("build")
    record = json.loads(Path("site/html/build.json").read_text())
    assert record["notebooks"]["section_3a"]["parameters"]["lam_delta"] == 3.5


def test_the_stub_lists_every_name_and_each_loads():
    stub = (ROOT / "lib" / "simplicial_sis" / "__init__.pyi").read_text()
    assert sorted(re.findall(r'"(\w+)",', stub)) == sorted(sis.__all__)
    assert all(getattr(sis, name).__doc__ for name in sis.__all__)


def test_an_editor_completes_names_and_results():
    def completions(line):
        script = jedi.Script(
            f"import simplicial_sis as sis\n{line}", environment=jedi.InterpreterEnvironment()
        )
        return {completion.name for completion in script.complete()}

    assert completions("sis.") >= set(sis.__all__)
    assert completions("sis.simulate(sis.RSC(), 1, 1).") >= {"rho", "survival", "to_pandas"}
    assert completions("sis.models(sis.RSC())['pair'].") >= {"threshold", "fold"}
    assert "say" in completions("sis.page.")


@pytest.mark.install
def test_a_type_checker_knows_every_name(installed, tmp_path):
    lines = ["import simplicial_sis as sis", *(f"reveal_type(sis.{name})" for name in sis.__all__)]
    (tmp_path / "user.py").write_text("\n".join([*lines, "sis.PairModel(20, 0).fold('3')"]))
    # A cache of its own, since it has none of the project's settings.
    command = [sys.executable, "-m", "mypy", "--cache-dir", ROOT / ".mypy_cache/user", "user.py"]
    command += ["--python-executable", installed.home / "env/bin/python"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    types = re.findall(r'Revealed type is "(.*)"', report)
    assert len(types) == len(sis.__all__) and "Any" not in types
    assert re.findall(r"error: .*\[(.*)\]", report) == ["arg-type"]


@pytest.mark.parametrize(
    ("code", "spared"),
    [
        ("import simplicial_sis.cli as cli; cli.make_parser()", {"numpy", "sympy", "numba"}),
        ("sis.read([[1, 2]])", {"sympy", "numba"}),
        ("sis.models(sis.RSC(), ['pair'])", {"numba", "pandas", "matplotlib"}),
    ],
)
def test_each_use_loads_only_what_it_needs(code, spared):
    assert loaded_by(code) & spared == set()
