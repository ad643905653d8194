import pytest
from support import run_here


@pytest.fixture
def call(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "groups.txt").write_text("a b c\nc d\nb c d\n")
    (tmp_path / "links.txt").write_text("ann bob\nbob cy\n")

    def call(line):
        result = run_here(*line.split(), cwd=tmp_path)
        return result.returncode, result.stdout, result.stderr

    return call
