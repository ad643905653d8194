"""What is no contact data is refused, soon, and without taking the machine's memory."""

import gzip
import io
import json
import random
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from readers import groups_of
from support import ROOT

import simplicial_sis as sis

CASES = Path(__file__).with_name("cases")
#: Caps that a refusal stays far below. They catch a runaway, and measure no speed.
MAX_MEMORY, MAX_SECONDS = 2**30, 300
REFUSE_ALL = f"""
import pathlib, sys, psutil, simplicial_sis as sis
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        print(path.name, "was read:", sis.read(path).triangles)
    except sis.InputError as error:
        assert len(str(error)) < 2000 and sys.argv[2] in str(error), error
if sys.platform == "linux":
    peak = int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    assert peak < {MAX_MEMORY}, peak
"""


def assert_all_refused(folder, cause=""):
    assert any(folder.iterdir())
    command = [sys.executable, "-X", "utf8", "-c", REFUSE_ALL, folder, cause]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=MAX_SECONDS)
    assert (result.returncode, result.stdout) == (0, ""), result.stderr


def test_prose_and_source_code(tmp_path):
    rng = random.Random(0)
    texts = [*ROOT.glob("*.md"), *ROOT.glob("*.yml"), *ROOT.glob("*.toml"), ROOT / "LICENSE"]
    texts += [
        path for kind in ("md", "bib", "css", "js") for path in ROOT.glob(f"book/**/*.{kind}")
    ]
    texts += [ROOT / "Makefile", ROOT / ".ci" / "run", *ROOT.glob("notebooks/fig*.ipynb")]
    texts += rng.sample(sorted(Path(sysconfig.get_path("stdlib")).glob("*.py")), 40)
    for number, path in enumerate(texts):
        lines = path.read_text("utf-8").splitlines(keepends=True)
        start = rng.randrange(max(len(lines) - 20, 1))
        (tmp_path / f"{number}-{path.stem}.txt").write_text("".join(lines), "utf-8")
        (tmp_path / f"{number}-{path.stem}.dat").write_text("".join(lines[start:][:20]), "utf-8")
    assert_all_refused(tmp_path)


@pytest.mark.slow
def test_tables_of_attributes(tmp_path):
    for seed in range(300):
        rng = np.random.default_rng(seed)
        n = rng.integers(10, 200)
        keys = {
            "id": 1000 + 3 * np.arange(n),
            "person": [f"p{i}" for i in range(n)],
            "name": [f"N{chr(97 + i % 26)}{chr(97 + i // 26)}" for i in range(n)],
        }
        attributes = {
            "class": rng.choice(["1A", "1B", "2A"], n),
            "sex": rng.choice(["F", "M"], n),
            "age": rng.integers(18, 70, n),
            "height": rng.normal(170, 9, n).round(1),
            "town": rng.choice(["Lyon", "Turin", "Graz", "Porto"], n),
            "born": pd.to_datetime(rng.integers(0, 9000, n), unit="D"),
            "smokes": rng.random(n) < 0.5,
            "visits": rng.poisson(3, n),
        }
        names = [rng.choice(list(keys)), *rng.permutation(list(attributes))[: rng.integers(1, 5)]]
        frame = pd.DataFrame(keys | attributes)[names]
        frame.to_csv(tmp_path / f"{seed}.csv", sep=",;\t"[seed % 3], header=seed % 2, index=False)
    assert_all_refused(tmp_path)


def test_files_that_are_cut_short_or_no_text(tmp_path):
    rng = random.Random(0)
    names = "path.gexf path.graphml path.gml cliques.json xgi_data.json node_link.json kite.mtx"
    wholes = {name: (CASES / name).read_bytes().strip() for name in names.split()}
    wholes["a.gz"] = gzip.compress(b"".join(b"%d 1 2\n" % t for t in range(20, 2000)))
    wholes["a.tgz"] = (CASES / "one_file.tar.gz").read_bytes()
    wholes["a.hgr"] = (CASES / "two_groups.hgr").read_bytes()[:-4]
    for name, whole in wholes.items():
        for end in rng.sample(range(len(whole) - 1), min(len(whole) - 1, 25)):
            if name != "path.gml" or end > len("graph ["):
                (tmp_path / f"{end}-{name}").write_bytes(whole[:end])
    for number in range(50):
        (tmp_path / f"{number}.bin").write_bytes(rng.randbytes(rng.randrange(50, 5000)))
    np.save(tmp_path / "array.npy", np.eye(4))
    pd.DataFrame({"i": [1], "j": [2]}).to_pickle(tmp_path / "frame.pickle")
    assert_all_refused(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir()))
def test_damage_never_ends_in_another_error(read, name):
    rng, whole = random.Random(name), (CASES / name).read_bytes()
    for _ in range(60):
        damaged = bytearray(whole)
        start = rng.randrange(len(whole))
        damaged[start : start + rng.randrange(4)] = rng.choices(
            b'019-.,"\n []{}<\xff', k=rng.randrange(3)
        )
        try:
            assert read(bytes(damaged), name).n > 0
        except sis.InputError as error:
            assert str(error).startswith(f"{name}: ")


@pytest.mark.slow
def test_what_would_pass_a_limit(tmp_path):
    (tmp_path / "line.txt").write_text(" ".join(f"p{i}" for i in range(5000)))
    (tmp_path / "numbers.txt").write_text(" ".join(map(str, range(50_000))))
    (tmp_path / "long.txt").write_text("x" * 5_000_000)
    groups = (" ".join(f"p{200 * g + i}" for i in range(200)) for g in range(1000))
    (tmp_path / "groups.txt").write_text("\n".join(groups))
    (tmp_path / "vertices.net").write_text("*Vertices 9000000000\n*Edges\n1 2\n")
    (tmp_path / "nodes.hgr").write_text("1 9000000000\n1 2\n")
    (tmp_path / "a.mtx").write_text(
        "%%MatrixMarket matrix coordinate real general\n2000000000 2 1\n1 2 1\n"
    )
    member = gzip.compress(b"1 2" + b" " * 2**16 + b"\n" * 2**4)
    (tmp_path / "bomb.gz").write_bytes(member * (2**14 + 1))
    assert_all_refused(tmp_path, cause="limit")


def test_xml_entities_are_refused(read):
    document = (CASES / "path.graphml").read_text()
    entity = '<!DOCTYPE graphml [<!ENTITY a "aaaa">]>\n<graphml'
    for encoding in "utf-8", "utf-16":
        with pytest.raises(sis.InputError, match="entities"):
            read(document.replace("<graphml", entity, 1).encode(encoding))


@pytest.mark.slow
def test_gexf_on_one_long_line(read):
    graph = nx.gnm_random_graph(2000, 50_000, seed=0)
    line = "".join(part.strip() for part in nx.generate_gexf(graph))
    assert len(line) > 2_000_000 and len(read(line).links) == 50_000


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_an_archive_lists_its_tables_and_one_is_picked(read, kind):
    buffer, tables = io.BytesIO(), {"day 1/a.txt": b"a b\n", "b.txt": b"c d\n"}
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in tables.items():
                archive.writestr(name, content)
    else:
        with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
            for name, content in tables.items():
                (entry := tarfile.TarInfo(name)).size = len(content)
                archive.addfile(entry, io.BytesIO(content))
    with pytest.raises(sis.InputError, match='`member="day 1/a.txt"`\n  `member="b.txt"`'):
        read(buffer.getvalue())
    for member, labels in ("day 1/a.txt", "ab"), ("a.txt", "ab"), ("b.txt", "cd"):
        assert read(buffer.getvalue(), member=member).labels == list(labels)
    with pytest.raises(sis.InputError, match="no single file called 'c.txt'"):
        read(buffer.getvalue(), member="c.txt")


def test_json_with_several_complexes_says_so(read):
    hif = {"incidences": [{"edge": 0, "node": 1.0}, {"edge": 0, "node": 2}]}
    content = json.dumps([hif, [["a", "b"]]])
    with pytest.raises(sis.InputError, match="2 complexes"):
        read(content)
    assert read(content, member=1).labels == [1, 2]
    assert groups_of(read(content, member="2")) == {frozenset("ab")}
