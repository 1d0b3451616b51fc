import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from eventsim.errors import EventsimError, EventsimWarning
from hdl.asic.library import files
from hdl.asic.library.files import COMMIT, find_files, pinned_hashes
from hdl.asic.library.sg13g2 import STANDARD_CELLS

NAMES = list(pinned_hashes())
MACRO = NAMES[0]
CELLS_IN_PDK = "ihp-sg13g2/libs.ref/sg13g2_stdcell/lib"
MACROS_IN_PDK = "ihp-sg13g2/libs.ref/sg13g2_sram/lib"


def place_in_pdk(name):
    return f"{CELLS_IN_PDK if name == STANDARD_CELLS else MACROS_IN_PDK}/{name}"


class FakeRepository(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if (content := self.server.files.get(self.path)) is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def repository(liberty, tmp_path, monkeypatch):
    """The only place that has the library."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), FakeRepository)
    server.asked = []
    server.files = {f"/{place_in_pdk(name)}": (liberty / name).read_bytes() for name in NAMES}
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    monkeypatch.setattr(files, "REPOSITORY", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("EVENTSIM_CACHE", str(tmp_path / "cache"))
    for variable in ("PDK_ROOT", "EVENTSIM_DATA"):
        monkeypatch.delenv(variable, raising=False)
    yield server
    server.shutdown()
    server.server_close()


def fill(folder, names=NAMES, place=str):
    for name in names:
        (folder / place(name)).parent.mkdir(parents=True, exist_ok=True)
        (folder / place(name)).touch()
    return folder


def test_the_named_folder_then_the_pdk_then_the_data(tmp_path, monkeypatch, repository):
    named, data = fill(tmp_path / "named"), fill(tmp_path / "data" / "sg13g2")
    pdk = fill(tmp_path / "pdk", place=place_in_pdk)
    monkeypatch.setenv("EVENTSIM_DATA", str(data.parent))
    monkeypatch.setenv("PDK_ROOT", str(tmp_path / "another pdk"))
    assert find_files()[MACRO] == data / MACRO
    monkeypatch.setenv("PDK_ROOT", str(pdk))
    assert find_files() == {name: pdk / place_in_pdk(name) for name in NAMES}
    assert find_files(pdk / "ihp-sg13g2") == find_files()
    assert find_files(named)[MACRO] == named / MACRO
    assert repository.asked == []


def test_a_named_folder_must_hold_the_library(tmp_path, repository):
    with pytest.raises(EventsimError, match="is not a folder that holds sg13g2_stdcell"):
        find_files(tmp_path / "nowhere")
    with pytest.raises(EventsimError, match="none of the SRAM macros"):
        find_files(fill(tmp_path, [STANDARD_CELLS]))
    with pytest.warns(EventsimWarning, match="lacks 27 of the SRAM macros"):
        find_files(fill(tmp_path, [MACRO]))
    assert repository.asked == []


def test_it_is_downloaded_once_and_a_damaged_file_again(liberty, repository):
    found = find_files()
    assert all(found[name].read_bytes() == (liberty / name).read_bytes() for name in NAMES)
    assert sorted(repository.asked) == sorted(repository.files)
    found[MACRO].write_text("library")
    assert find_files() == found
    assert repository.asked[len(NAMES) :] == [f"/{place_in_pdk(MACRO)}"]
    assert found[MACRO].read_bytes() == (liberty / MACRO).read_bytes()


@pytest.mark.parametrize(
    ("served", "cause"), [(None, "cannot be downloaded: Not Found"), (b"lib", "SHA-256 is wrong")]
)
def test_a_failed_download_leaves_no_file(tmp_path, repository, served, cause):
    repository.files[f"/{place_in_pdk(MACRO)}"] = served
    with pytest.raises(EventsimError, match=f"{cause}.*--liberty"):
        find_files()
    assert list((tmp_path / "cache" / "sg13g2").iterdir()) == []


def test_the_address_names_the_pinned_commit(monkeypatch):
    monkeypatch.undo()
    assert files.REPOSITORY.endswith(f"/IHP-GmbH/IHP-Open-PDK/{COMMIT}")
