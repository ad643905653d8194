"""Public data on request, from a server of our own."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from support import public_data, run_here

import simplicial_sis as sis
from simplicial_sis.reading.public import DATA_SETS

CONTENT = b"20 1 2\n" * 1000


@pytest.fixture
def server(tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(server.answer)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answer = [], CONTENT
        local = {"home": f"http://127.0.0.1:{server.server_port}/data"}
        local["checksum"] = hashlib.sha256(CONTENT).hexdigest()
        for name, data in DATA_SETS.items():
            monkeypatch.setitem(DATA_SETS, name, data._replace(**local))
        monkeypatch.setenv("SIMPLICIAL_SIS_DATA", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_only_a_name_downloads_and_only_once(server, tmp_path):
    listed = run_here("fetch", cwd=tmp_path).stdout
    assert all(f"{x}: " in listed and y.credit in listed for x, y in DATA_SETS.items())
    assert sis.fetch("conference", download=False) is None and server.asked == []
    result = run_here("fetch", "conference", cwd=tmp_path)
    assert result.stdout.strip() == str(tmp_path / "contacts" / "SFHH_tij.dat.gz")
    assert "CC0" in result.stderr and sis.fetch("conference").read_bytes() == CONTENT
    assert server.asked == ["/data/SFHH_tij.dat.gz"]


@pytest.mark.parametrize("fault", ["wrong hash", "cut transfer", "no server"])
def test_a_failed_download_keeps_nothing(server, tmp_path, fault):
    server.answer = CONTENT[::-1] if fault == "wrong hash" else CONTENT[:100]
    if fault == "no server":
        server.shutdown()
        server.server_close()
    result = run_here("fetch", "hagelloch", cwd=tmp_path)
    assert result.returncode == 2 and "hagelloch could not be fetched" in result.stderr
    assert ("wrong checksum" in result.stderr) == (fault == "wrong hash")
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


def test_another_file_in_its_place_is_left_alone(server, tmp_path):
    path = sis.fetch("conference")
    path.write_text("mine")
    with pytest.raises(sis.InputError, match="wrong checksum"):
        sis.fetch("conference")
    assert path.read_text() == "mine"


@pytest.mark.parametrize("name", DATA_SETS)
def test_the_checksums_are_those_of_the_public_files(name):
    assert public_data(DATA_SETS[name].path) == sis.fetch(name, download=False)
