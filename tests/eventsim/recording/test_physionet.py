import threading
from pathlib import Path

import numpy as np
import pytest
import wfdb

from eventsim.errors import EventsimError
from eventsim.recording import list_records, open_recording, physionet


class FakePhysioNet:
    def __init__(self, files):
        self.files = files
        self.asked = []

    def dl_files(self, database, folder, names):
        print("Downloading files...")
        for name in names:
            self.asked.append(f"{database}/{name}")
            content = self.files.get(name, FileNotFoundError(name))
            if isinstance(content, Exception):
                raise content
            Path(folder, name).write_bytes(content)


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache" / "physionet"


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch, ecg):
    server = FakePhysioNet(
        {
            "1.hea": f"1 1 360 {len(ecg)}\n1.dat 16 200 16 0 0 0 0 II\n".encode(),
            "1.dat": np.rint(ecg * 200).astype(np.int16).tobytes(),
        }
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EVENTSIM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("EVENTSIM_DATA", str(tmp_path / "data"))
    monkeypatch.setattr(wfdb, "dl_files", server.dl_files)
    monkeypatch.setattr(wfdb, "get_record_list", lambda database: ["2", "1"])
    return server


def test_a_record_is_downloaded_once_and_quietly(server, ecg, signal_of, capsys):
    for _ in range(2):
        assert np.array_equal(signal_of(open_recording("db/1")), ecg)
    assert server.asked == ["db/1.hea", "db/1.dat", "db/1.atr"]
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


@pytest.mark.parametrize("failing", ["1.hea", "1.dat", "1.atr"])
def test_a_failed_download_leaves_nothing(server, cache, failing):
    server.files[failing] = ConnectionError()
    with pytest.raises(EventsimError, match=r"cannot be downloaded.*EVENTSIM_DATA"):
        open_recording("db/1")
    assert list(cache.iterdir()) == []


def test_a_silent_server_is_given_up(monkeypatch, cache):
    release = threading.Event()
    monkeypatch.setattr(wfdb, "dl_files", lambda *_: release.wait())
    monkeypatch.setattr(physionet, "_ANSWER_TIMEOUT_S", 0.01)
    with pytest.raises(EventsimError, match="no answer in time"):
        open_recording("db/1")
    release.set()
    assert list(cache.iterdir()) == []


def test_an_unknown_record():
    with pytest.raises(EventsimError, match="nor on PhysioNet"):
        open_recording("db/9")


@pytest.mark.parametrize("source", ["mine/1", "db/../1", "db/ecg.csv", "ecg", "/nowhere/1"])
def test_a_mistyped_path_is_not_sought_online(server, tmp_path, source):
    (tmp_path / "mine").mkdir()
    with pytest.raises(EventsimError, match="does not exist"):
        open_recording(source)
    assert server.asked == []
