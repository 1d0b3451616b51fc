from hypothesis import given
from hypothesis import strategies as st

from hdl.chip.protocol import CRC
from hdl.host.framing import FLAG, framed, unframed

contents = st.lists(st.sampled_from(b"\x7e\x7d\x5e\x5d\x00\n") | st.integers(0, 255), min_size=1)


def test_the_checksum_has_the_catalogues_check_value():
    assert framed(b"123456789") == b"\x7e123456789\xd6\x4e\x7e"
    assert CRC(data_width=8).compute(b"123456789") == 0xD64E


@given(contents.map(bytes))
def test_a_frame_hides_its_flags_and_gives_its_content_back(content):
    frame = framed(content)
    assert FLAG not in frame[1:-1]
    assert unframed(frame) == content


def test_no_flipped_bit_and_no_cut_passes():
    frame = framed(b"\x01\x7e\x00\x7d\x20")
    whole = int.from_bytes(frame)
    flipped = [(whole ^ 1 << bit).to_bytes(len(frame)) for bit in range(8 * len(frame))]
    cut = [frame[:length] + FLAG for length in range(len(frame) - 1)]
    assert {unframed(damaged) for damaged in flipped + cut} == {None}
