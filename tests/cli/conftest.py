import pytest

from simplicial_sis.cli import main


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "groups.txt").write_text("a b c\nc d\nb c d\n")
    (tmp_path / "links.txt").write_text("ann bob\nbob cy\n")

    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call
