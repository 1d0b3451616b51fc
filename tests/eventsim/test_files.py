import os
import stat

import pytest

from eventsim.errors import EventsimError
from eventsim.files import atomic_path, cache_folder, write_files


def test_a_file_takes_its_name_only_when_whole(tmp_path):
    target = tmp_path / "new" / "beats.csv"
    with atomic_path(target) as scratch:
        scratch.write_text("whole")
        assert not target.exists()
    assert target.read_text() == "whole"
    assert list(target.parent.iterdir()) == [target]


def test_an_interruption_keeps_the_old_file_and_leaves_no_scratch(tmp_path):
    target = tmp_path / "beats.csv"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


def test_text_is_utf_8_and_bytes_are_as_given(tmp_path):
    write_files({tmp_path / "a": "µJ\n", tmp_path / "b": b"\xff"})
    assert [(tmp_path / name).read_bytes() for name in "ab"] == [b"\xc2\xb5J\n", b"\xff"]


def test_one_file_that_cannot_be_written_stops_them_all(tmp_path):
    blocker = tmp_path / "file"
    blocker.touch()
    with pytest.raises(EventsimError, match=r"Cannot write .*second"):
        write_files({tmp_path / "first": "1", blocker / "second": "2"})
    assert list(tmp_path.iterdir()) == [blocker]


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(EventsimError, match="is a folder"):
        write_files({tmp_path: "text"})


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write_files({tmp_path / "link": "text"})
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "text"


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_files({pipe: "text"})
        assert reader.read() == "text"
    assert stat.S_ISFIFO(pipe.stat().st_mode)


def test_the_cache_can_be_moved(tmp_path, monkeypatch):
    monkeypatch.setenv("EVENTSIM_CACHE", str(tmp_path))
    assert cache_folder("builds") == tmp_path / "builds"
    assert (tmp_path / "builds").is_dir()
    (tmp_path / "taken").touch()
    with pytest.raises(EventsimError, match="Set EVENTSIM_CACHE"):
        cache_folder("taken")
