"""The programs, files and copies of the book of a released version, with today's library."""

import importlib
import inspect
import json
import pickle
import pkgutil
import re
import tarfile

import numpy as np
import pytest
from support import RELEASED, ROOT, run_here

import simplicial_sis as sis
from simplicial_sis.building.notebook import Notebook
from simplicial_sis.cli.parser import make_parser

#: Each released commit, with the number of notebooks in its book.
RELEASES = {"f1c44e5": 23, "2f0c8c7": 34, "8c5ff6d": 40}


def recorded(kind):
    """The lines of every release's file of this kind, each once."""
    texts = [path.read_text("utf-8") for path in sorted(RELEASED.glob(f"{kind}-*.txt"))]
    return list(dict.fromkeys("".join(texts).splitlines()))


#: The files that the manuals name, each with something that they held.
FILES = [
    "building.book:build",
    "process.built_in:SIS",
    "publish.page:say",
    "reading.formats:FORMATS",
    "reading.read:read",
    "reading.tables.judge:find_layout",
    "simulation.version:stream_version",
    "solve.catalogue:MODELS",
    "solve.model:Model",
    "cli:main",
    "commands:solve",
    "derivation.equations:derive",
    "publish.book:build",
    "simulation.run:run_once",
    "solve.mean_field:PairModel",
    "structure.complex:Complex",
    "structure.read:read",
]


def unpack(commit, folder):
    with tarfile.open(RELEASED / f"book-{commit}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def copy(tmp_path):
    return unpack("f1c44e5", tmp_path)


@pytest.mark.parametrize("line", recorded("flags"))
def test_a_command_keeps_its_flags(line, capsys):
    command, *flags = line.split()
    with pytest.raises(SystemExit):
        make_parser().parse_args([command, "--help"])
    assert set(flags) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("line", recorded("api"))
def test_a_name_keeps_its_arguments_and_their_defaults(line):
    name, bracket, arguments = line.partition("(")
    thing = pkgutil.resolve_name(f"simplicial_sis.{name}")
    if bracket:
        then = inspect.signature(eval(f"lambda {arguments[:-1]}: None")).parameters
        now = inspect.signature(thing).parameters
        for position, old in enumerate(then.values()):
            if old.name == "betas":  # any other keyword than these two was refused
                assert {"beta", "beta_delta"} <= set(now)
                continue
            new = now[old.name]
            assert new.kind == old.kind and old.default in (new.default, ..., old.empty)
            assert old.kind != old.POSITIONAL_OR_KEYWORD or list(now)[position] == old.name
        added = [new for new in now.values() if new.name not in then]
        required = [new for new in added if new.default is new.empty]
        assert all(new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD) for new in required)


@pytest.mark.parametrize("path", FILES)
def test_a_file_that_the_manual_named_can_be_imported(path):
    assert pkgutil.resolve_name(f"simplicial_sis.{path}")


@pytest.mark.parametrize("commit", RELEASES)
def test_every_path_in_the_copy_leads_somewhere(commit, tmp_path):
    copy = unpack(commit, tmp_path)
    files = [*copy.rglob("*.md"), *copy.rglob("*.ipynb"), copy / "_config.yml"]
    text = " ".join(path.read_text("utf-8") for path in files)
    paths = set(re.findall(r"simplicial_sis(?:\.\w+)+", text))
    assert any(path.endswith(".extension") for path in paths)
    assert all(pkgutil.resolve_name(path) for path in paths)
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("simplicial_sis.publish.absent")


@pytest.mark.parametrize("commit", RELEASES)
def test_a_written_complex_is_read_whole(commit):
    found = sis.read(RELEASED / f"complex-{commit}.json")
    assert list(found.labels) == ["=1+1", "Ana", "Bo", "Cy", "Dí"]
    assert found.links.tolist() == [[0, 4], [1, 2], [1, 3], [2, 3], [3, 4]]
    assert found.triangles.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize("commit", ["2f0c8c7", "8c5ff6d"])
def test_a_written_complex_keeps_its_weights(commit):
    links, triangles = sis.read(RELEASED / f"complex-{commit}.json").weights()
    assert (links / links[0]).tolist() == [1, 2, 1, 1, 1] and triangles.tolist() == [1]


def test_pickled_objects_keep_their_links_and_their_settings():
    found, individual, group = pickle.loads((RELEASED / "objects-8c5ff6d.pickle").read_bytes())
    assert found.links.tolist() == [[0, 1], [0, 2], [1, 2], [2, 3]]
    assert found.triangles.tolist() == [[0, 1, 2]]
    start = individual.trajectory(2, 1, 0.1, times=["0d"])
    assert [start[state].item() for state in "SIR"] == pytest.approx([0.6, 0.1, 0.3])
    anew = sis.GroupModel(found, "sir", start={"I": ["a"], "R": ["d"]})
    assert group.final(2, 1) == pytest.approx(anew.final(2, 1))


def test_a_process_file_is_read_whole():
    process = sis.read_process(RELEASED / "process-2f0c8c7.toml")
    assert (process.states, process.infected) == (("S", "I", "V"), ("I",))
    assert process.rates(2, 3).tolist() == [1, 2, 3, 0.2, 0.5, 0.2]


@pytest.mark.parametrize("commit", RELEASES)
def test_every_notebook_keeps_its_parameters(commit, tmp_path):
    paths = sorted(unpack(commit, tmp_path).glob("notebooks/*.ipynb"))
    assert len(paths) == RELEASES[commit]
    for path in paths:
        then, now = Notebook(path), Notebook(ROOT / "notebooks" / path.name)
        for name, old in then.parameters.items():
            new = now.parameters[name]
            assert (old.type, old.default) == (new.type, new.default), (path.name, name)


@pytest.mark.released
def test_it_builds_with_its_quoted_numbers_and_captions(copy):
    result = run_here("build", "--only", "section_4a", cwd=copy)
    assert result.returncode == 0, result.stderr
    chapter = (copy / "_build/html/notebooks/section_4a.html").read_text("utf-8")
    assert '<span class="pasted-text">0.911</span>' in chapter
    assert "is constant in the individual model" in chapter.split("<figcaption>")[1]
    assert ">0.91<" in (copy / "_build/html/book/index.html").read_text("utf-8")


@pytest.mark.released
def test_it_still_makes_the_comparison_page(copy):
    (copy / "groups.txt").write_text("a b c\nc d\nd e\n")
    result = run_here("compare", "groups.txt", "--quick", cwd=copy)
    assert result.returncode == 0, result.stderr
    page = (copy / "_compare" / "index.html").read_text("utf-8")
    assert "We hold λΔ at 2 and" in page
    assert "<figcaption>How many links" in page and "glue" not in page
    result = run_here("compare", "groups.txt", "--process", "sir", cwd=copy)
    assert result.returncode == 2 and "has no process" in result.stderr


@pytest.mark.released
@pytest.mark.parametrize("commit", ["2f0c8c7", "8c5ff6d"])
def test_a_later_copy_builds_a_chapter_and_the_comparison_page(commit, tmp_path):
    copy = unpack(commit, tmp_path)
    result = run_here("build", "--quick", "--only", "section_4a", cwd=copy)
    assert result.returncode == 0, result.stderr
    assert "0.911" in (copy / "_build/html/notebooks/section_4a.html").read_text("utf-8")
    (copy / "groups.txt").write_text("a b c\nc d\nd e\n")
    result = run_here("compare", "groups.txt", "--quick", cwd=copy)
    assert result.returncode == 0, result.stderr
    assert "<figcaption>" in (copy / "_compare" / "index.html").read_text("utf-8")


def test_ordinary_files_read_as_they_did(tmp_path):
    with tarfile.open(RELEASED / "files-2f0c8c7.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    corpus = json.loads((tmp_path / "expected.json").read_bytes())
    assert len(corpus) > 400
    # These are "i j weight t". Their weights used to be lost.
    corpus["03ec463a/data.txt"]["link_weights"] = [7] * 4
    corpus["52303f80/data.txt"]["link_weights"] = [0.5] * 4
    changed = []
    for name, then in corpus.items():
        now = sis.read(tmp_path / name, **then.pop("options"))
        changed += [
            (name, x) for x, y in then.items() if np.array(getattr(now, x), object).tolist() != y
        ]
    assert changed == []
