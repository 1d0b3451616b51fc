"""Our parser of WFDB headers, held to wfdb's."""

import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

from eventsim.recording.formats.wfdb.header import read_header

BLANKS = st.sampled_from([" ", "  ", "\t"])
COUNTS = st.integers(-32768, 32767).map(str)
NAMES = st.from_regex(r"[A-Za-z#][A-Za-z0-9 #()+,./_-]{0,20}", fullmatch=True).map(str.rstrip)


def optional(*choices):
    return st.sampled_from(["", *choices])


@st.composite
def signal_lines(draw):
    layout = [
        st.sampled_from(["8", "16", "212", "516"]),
        optional("x2"),
        optional(":3"),
        optional("+24"),
    ]
    gain = [
        st.sampled_from(["0", "200", "0.5", "-1.25e3"]),
        optional("(-7)"),
        optional("/mV", "/uV"),
    ]
    fields = [
        draw(st.sampled_from(["r.dat", "r-1_b.mat"])),
        *("".join(map(draw, parts)) for parts in (layout, gain)),
        *("12", draw(COUNTS), draw(COUNTS), draw(COUNTS), "0", draw(NAMES)),
    ]
    return draw(BLANKS).join(fields[: draw(st.sampled_from([2, 3, 5, 7, 8, 9, 9, 9]))])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("headers") / "r.hea"


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    tail=optional(" 360", " 128.5 9000", " 250/1000(3) 77 12:30:00 01/02/2003"),
    lines=st.lists(signal_lines(), min_size=1, max_size=4),
    between=st.sampled_from(["\n", "\r\n", "\n\n", "\n# a comment\n", "\n  "]),
)
def test_generated_headers_read_as_in_wfdb(path, tail, lines, between):
    path.write_bytes(between.join([f"r {len(lines)}{tail}", *lines, ""]).encode())
    ours, theirs = read_header(path), wfdb.rdheader(str(path.with_suffix("")))
    assert (ours.frames_hz, ours.frames) == (theirs.fs, theirs.sig_len or 0)
    for index, signal in enumerate(ours.signals):
        expected = {
            "name": theirs.sig_name[index] or f"signal {index}",
            "file": theirs.file_name[index],
            "format": theirs.fmt[index],
            "per_frame": theirs.samps_per_frame[index],
            "skew": theirs.skew[index] or 0,
            "offset": theirs.byte_offset[index] or 0,
            "gain": theirs.adc_gain[index],
            "baseline": theirs.baseline[index],
            "unit": theirs.units[index],
            "checksum": theirs.checksum[index] or 0,
        }
        assert {key: getattr(signal, key) for key in expected} == expected
