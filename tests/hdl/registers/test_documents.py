from pathlib import Path

from hdl.chip.protocol import REQUEST_WORD_BITS
from hdl.registers.definition import REGISTERS
from hdl.registers.documents import register_table

PAGE = Path(__file__).parents[3] / "docs" / "interfaces.md"


def test_the_docs_hold_the_current_register_table():
    assert f"\n\n{register_table()}\n" in PAGE.read_text(), "paste register_table() into the page"


def test_every_writable_register_fits_a_word_of_the_uart_protocol():
    for register in REGISTERS:
        if "w" in register.access:
            assert 0 < sum(field.bits for field in register.fields) <= REQUEST_WORD_BITS
