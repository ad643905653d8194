"""A new format needs only its two functions and a line in the list, as the manual says."""

import json
import sys
from types import SimpleNamespace

from simplicial_sis.cli import main
from simplicial_sis.reading.formats import FORMATS


def evidence(source):
    return "It says so." if source.head.startswith("MEETINGS\n") else None


def read(source, assembly):
    _, *meetings = source.text().read().split()
    for meeting in meetings:
        assembly.add_group("A meeting", meeting.split("+"))
    return "meetings"


def test_a_new_format_is_detected_and_can_be_named(tmp_path, monkeypatch, capsys):
    module = SimpleNamespace(evidence=evidence, read=read)
    monkeypatch.setitem(sys.modules, "simplicial_sis.reading.meetings", module)
    monkeypatch.setitem(FORMATS, "meetings", "meetings")
    for table in [name for name, module in FORMATS.items() if module.startswith("tables")]:
        FORMATS[table] = FORMATS.pop(table)  # the tables stay last
    (tmp_path / "a.txt").write_text("MEETINGS\na+b+c c+d\n")
    for flags in [], ["--format", "meetings"]:
        assert main(["inspect", str(tmp_path / "a.txt"), "--json", *flags]) == 0
        found = json.loads(capsys.readouterr().out)
        assert (found["format"], found["links"], found["triangles"]) == ("meetings", 4, 1)
