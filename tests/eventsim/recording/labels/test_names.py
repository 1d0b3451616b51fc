import numpy as np
import pytest

from eventsim import EventsimError
from eventsim.recording.labels.names import read_names


@pytest.fixture
def read(tmp_path):
    def from_content(content):
        path = tmp_path / "names.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_names(path)

    return from_content


@pytest.mark.parametrize(
    "content",
    [
        "3,V\n12,N\n",
        "12;n\r\n3;v",
        "3\tV\r12\tN\r",
        " 3  V\n\n12 N # the usual one\n3 V\n",
        "Family #3: ventricular\nfamily 12 = Normal\n",
        '"family","class"\n"3","V"\n"12","N"\n',
        '"3,V"\n"12,N"\n',
        "sep=;\nRecord 106;\n;\nFamily;Class\n3,0;V\n12,0;N\n7;\n",
        "3E+00,V\n1.2E+01,N\n#7,S\n",
        "class,family\nV,3\nN,12\n",
        ",family,beats,class,name\n0,3,40,N,V\n1,12,900,N,N\n2,5,8,V,\n",
        "3,V,wide and early\n12,N,\n",
        "family,class\n3,V\n12,N\n".encode("utf-8-sig"),
        "3\tV\r\n12\tN\r\n".encode("utf-16"),
        "Familie;Klasse für Müller\n3;V\n12;N\n".encode("cp1252"),
    ],
)
def test_ordinary_ways_of_saving_names(read, content):
    assert read(content) == ({3: "V", 12: "N"}, None)


def test_a_reports_key_survives_a_spreadsheet(read):
    assert read('"# numbering 0a1b2c3d";\nfamily;class\n3;V\n') == ({3: "V"}, "0a1b2c3d")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "names no family"),
        ("family,class\n", "names no family"),
        ("3,X\n4,V\n", "Line 1 .* not one family and one class"),
        ("three,V\n4,V\n", "Line 1"),
        ("3,V\n4,V,N\n", "Line 2"),
        ("3,4,V\n", "Line 1"),
        ("3.5,V\n", "Line 1"),
        ("#REF!,V\n4,N\n", "Line 1"),
        ("-3,V\n", "Line 1"),
        ("3,V\n3,N\n", "earlier line names it V"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!\x00", "not text"),
        pytest.param("3,V\n" * 300_000, "too large", id="large"),
        pytest.param("3," + "V" * 300_000 + "\n4,V,N", "Line", id="long line"),
    ],
)
def test_a_bad_file_names_its_fault(read, content, cause):
    with pytest.raises(EventsimError, match=cause):
        read(content)


def test_a_mapping_is_checked_too():
    assert read_names({np.int32(3): "v"}).classes == {3: "V"}
    for bad in ({"three": "V"}, {3: "X"}, {3: 2}, {True: "V"}, [(3, "V")]):
        with pytest.raises(EventsimError, match='3: "V"'):
            read_names(bad)
