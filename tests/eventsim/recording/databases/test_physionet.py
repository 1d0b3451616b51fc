import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from wfdb.io import download

from eventsim.errors import EventsimError
from eventsim.recording import list_records, open_recording
from eventsim.recording.databases import physionet

CUT_OFF, SILENT = "cut off", "silent"


class FakePhysioNet(BaseHTTPRequestHandler):
    """Answers with a file's bytes, with a status, with half of what it promised, or not at all."""

    def do_GET(self):
        name = self.path.rpartition("/")[2]
        if name:
            self.server.asked.append(name)
        answer = self.server.files.get(name, 404) if name else b"Version: 1.0.0"
        if answer == SILENT:
            self.server.finished.wait()
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.send_response(200)
            self.send_header("Content-Length", "1000" if answer == CUT_OFF else str(len(answer)))
            self.end_headers()
            self.wfile.write(bytes(500) if answer == CUT_OFF else answer)

    def do_HEAD(self):
        self.send_response(200)
        self.send_header("Content-Length", "1")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache" / "physionet"


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch, ecg):
    with ThreadingHTTPServer(("127.0.0.1", 0), FakePhysioNet) as server:
        server.asked, server.finished = [], threading.Event()
        server.files = {
            "RECORDS": b"2\n1\n",
            "1.hea": f"1 1 360 {len(ecg)}\n1.dat 16 200 16 0 0 0 0 II\n".encode(),
            "1.dat": np.rint(ecg * 200).astype(np.int16).tobytes(),
        }
        address = f"http://127.0.0.1:{server.server_port}/"
        monkeypatch.setattr(download, "PN_CONTENT_URL", address)
        monkeypatch.setattr(download.config, "db_index_url", address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("EVENTSIM_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("EVENTSIM_DATA", str(tmp_path / "data"))
        monkeypatch.chdir(tmp_path)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.finished.set()
        server.shutdown()


def test_a_record_is_downloaded_once_and_quietly(server, ecg, signal_of, capsys):
    for _ in range(2):
        assert np.array_equal(signal_of(open_recording("db/1")), ecg)
    assert server.asked == ["1.hea", "1.dat", "1.atr"]
    assert capsys.readouterr().out == ""


def test_local_data_comes_first(server, tmp_path):
    folder = tmp_path / "data" / "db"
    folder.mkdir(parents=True)
    for name, content in server.files.items():
        (folder / name).write_bytes(content)
    assert [open_recording(source).name for source in list_records("db")] == ["1"]
    assert server.asked == []


def test_a_partly_cached_database_is_listed_in_full():
    open_recording("db/1")
    assert list_records("db") == ["db/1", "db/2"]


@pytest.mark.parametrize("answer", [503, CUT_OFF, b"<html>Please sign in</html>", b""])
@pytest.mark.parametrize("failing", ["1.hea", "1.dat", "1.atr"])
def test_a_failed_download_leaves_nothing(server, cache, failing, answer):
    server.files[failing] = answer
    with pytest.raises(EventsimError, match=r"cannot be downloaded.*EVENTSIM_DATA"):
        open_recording("db/1")
    assert server.asked[-1] == failing
    assert list(cache.iterdir()) == []


def test_a_silent_server_is_given_up(server, monkeypatch, cache):
    server.files["1.hea"] = SILENT
    monkeypatch.setattr(physionet, "_ANSWER_TIMEOUT_S", 0.3)
    with pytest.raises(EventsimError, match="no answer in time"):
        open_recording("db/1")
    assert list(cache.iterdir()) == []
    while not server.asked:  # The request must not outlive the stand-in's address.
        time.sleep(0.01)


def test_an_unknown_record():
    with pytest.raises(EventsimError, match="nor on PhysioNet"):
        open_recording("db/9")


@pytest.mark.parametrize("source", ["mine/1", "db/../1", "db/ecg.csv", "ecg", "/nowhere/1"])
def test_a_mistyped_path_is_not_sought_online(server, tmp_path, source):
    (tmp_path / "mine").mkdir()
    with pytest.raises(EventsimError, match="does not exist"):
        open_recording(source)
    assert server.asked == []


def test_a_download_that_fails_its_checksum_is_rejected(server, cache):
    server.files["1.hea"] = server.files["1.hea"].replace(b"0 0 II", b"1 0 II")
    with pytest.raises(EventsimError, match="fails its checksum"):
        open_recording("db/1")
    assert list(cache.iterdir()) == []


def test_a_signal_file_in_a_sub_folder_is_downloaded(server, ecg, signal_of):
    server.files["1.hea"] = server.files["1.hea"].replace(b"1.dat", b"signals/1.dat")
    assert np.array_equal(signal_of(open_recording("db/1")), ecg)


def test_no_file_is_downloaded_outside_the_records_folder(server):
    server.files["1.hea"] = server.files["1.hea"].replace(b"1.dat", b"../1.dat")
    with pytest.raises(EventsimError, match="cannot be downloaded"):
        open_recording("db/1")
    assert server.asked == ["1.hea"]
