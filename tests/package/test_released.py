"""The programs, files and copies of the book of a released version, with today's library."""

import importlib
import inspect
import pkgutil
import re
import tarfile

import pytest
from support import RELEASED, ROOT, run_here

import simplicial_sis as sis
from simplicial_sis.building.notebook import Notebook

API = (RELEASED / "api-f1c44e5.txt").read_text("utf-8").splitlines()
#: The files that its architecture page names, each with something that they held.
FILES = [
    "cli:main",
    "commands:solve",
    "derivation.equations:derive",
    "publish.book:build",
    "simulation.run:run_once",
    "solve.mean_field:PairModel",
    "structure.complex:Complex",
    "structure.read:read",
]


@pytest.fixture
def copy(tmp_path):
    with tarfile.open(RELEASED / "book-f1c44e5.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


@pytest.mark.parametrize("line", API)
def test_a_name_keeps_its_arguments_and_their_defaults(line):
    name, bracket, arguments = line.partition("(")
    thing = pkgutil.resolve_name(f"simplicial_sis.{name}")
    if bracket:
        then = inspect.signature(eval(f"lambda {arguments[:-1]}: None")).parameters
        now = inspect.signature(thing).parameters
        for position, old in enumerate(then.values()):
            new = now[old.name]
            assert new.kind == old.kind and old.default in (new.default, ..., old.empty)
            assert old.kind != old.POSITIONAL_OR_KEYWORD or list(now)[position] == old.name
        added = [new for new in now.values() if new.name not in then]
        assert all(new.default is not new.empty for new in added)


@pytest.mark.parametrize("path", FILES)
def test_a_file_that_the_manual_named_can_be_imported(path):
    assert callable(pkgutil.resolve_name(f"simplicial_sis.{path}"))


def test_every_path_in_the_copy_leads_somewhere(copy):
    files = [*copy.rglob("*.md"), *copy.rglob("*.ipynb"), copy / "_config.yml"]
    text = " ".join(path.read_text("utf-8") for path in files)
    paths = set(re.findall(r"simplicial_sis(?:\.\w+)+", text))
    assert "simplicial_sis.publish.extension" in paths
    assert all(pkgutil.resolve_name(path) for path in paths)
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("simplicial_sis.publish.absent")


def test_a_written_complex_is_read_whole():
    found = sis.read(RELEASED / "complex-f1c44e5.json")
    assert list(found.labels) == ["=1+1", "Ana", "Bo", "Cy", "Dí"]
    assert found.links.tolist() == [[0, 4], [1, 2], [1, 3], [2, 3], [3, 4]]
    assert found.triangles.tolist() == [[1, 2, 3]]


def test_every_notebook_keeps_its_parameters(copy):
    paths = sorted(copy.glob("notebooks/*.ipynb"))
    assert len(paths) == 23
    for path in paths:
        then, now = Notebook(path), Notebook(ROOT / "notebooks" / path.name)
        for name, old in then.parameters.items():
            new = now.parameters[name]
            assert (old.type, old.default) == (new.type, new.default), (path.name, name)


@pytest.mark.site
@pytest.mark.usefixtures("warm")
def test_it_builds_with_its_quoted_numbers_and_captions(copy):
    result = run_here("build", "--only", "section_4a", cwd=copy)
    assert result.returncode == 0, result.stderr
    chapter = (copy / "_build/html/notebooks/section_4a.html").read_text("utf-8")
    assert '<span class="pasted-text">0.911</span>' in chapter
    assert "is constant in the individual model" in chapter.split("<figcaption>")[1]
    assert ">0.91<" in (copy / "_build/html/book/index.html").read_text("utf-8")


@pytest.mark.site
@pytest.mark.usefixtures("warm")
def test_it_still_makes_the_comparison_page(copy):
    (copy / "groups.txt").write_text("a b c\nc d\nd e\n")
    result = run_here("compare", "groups.txt", "--quick", cwd=copy)
    assert result.returncode == 0, result.stderr
    page = (copy / "_compare" / "index.html").read_text("utf-8")
    assert "We hold λΔ at 2 and" in page
    assert "<figcaption>How many links" in page and "glue" not in page
    result = run_here("compare", "groups.txt", "--process", "sir", cwd=copy)
    assert result.returncode == 2 and "has no process" in result.stderr
