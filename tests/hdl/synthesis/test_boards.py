import re

import pytest

from hdl.chip.protocol import BAUD
from hdl.synthesis.boards import BOARDS


@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_a_boards_clock_divides_to_the_baud_rate(board):
    assert board.divisor * BAUD == board.clock_hz


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("icebreaker", ["uart_0__rx__io 6", "uart_0__tx__io 9", "clk12_0__io 35"]),
        ("ulx3s", ['rx__io" SITE "M1"', 'tx__io" SITE "L4"', 'clk25_0__io" SITE "G2"']),
    ],
)
def test_the_uart_goes_to_the_pins_of_the_usb_adapter(name, lines):
    _, pins = BOARDS[name].wrapper_files().values()
    assert [line for line in lines if line not in pins] == []


def test_the_ulx3s_holds_wifi_gpio0_high():
    design, pins = BOARDS["ulx3s"].wrapper_files().values()
    assert 'esp32_0__gpio0__io" SITE "L2"' in pins
    assert re.search(r"cell \\eventsim\.gpio0 [^}]*?connect \\o 1'1", design)
