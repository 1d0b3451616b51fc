"""The boards that there is a bitstream for, and their FPGAs."""

import warnings
from dataclasses import dataclass
from importlib import import_module

from amaranth import ClockSignal, Const, Elaboratable, Instance, Module, ResetSignal, build
from amaranth.lib import io

from eventsim.errors import EventsimError
from hdl.chip.protocol import BAUD
from hdl.export import TOP_MODULES
from hdl.synthesis.memories import Supply

#: Of the top module, and the stem of the files that the tools make.
DESIGN = "eventsim"


@dataclass(frozen=True)
class Family:
    """How the tools are run for one kind of FPGA."""

    name: str
    synth: str
    #: nextpnr's options for the file of pins and for its result, which are their suffixes too.
    pins: str
    routed: str
    pack: str
    suffix: str
    #: nextpnr's names for the resources that are reported.
    resources: dict[str, str]

    @property
    def package(self) -> str:
        return f"yowasp_nextpnr_{self.name}"


ICE40 = Family(
    name="ice40",
    synth="synth_ice40 -dsp -device u",
    pins="pcf",
    routed="asc",
    pack="icepack",
    suffix="bin",
    resources={
        "logic_cells": "ICESTORM_LC",
        "bram": "ICESTORM_RAM",
        "spram": "ICESTORM_SPRAM",
        "dsp": "ICESTORM_DSP",
    },
)
ECP5 = Family(
    name="ecp5",
    synth="synth_ecp5",
    pins="lpf",
    routed="textcfg",
    pack="ecppack",
    suffix="bit",
    resources={"logic_cells": "TRELLIS_COMB", "bram": "DP16KD", "dsp": "MULT18X18D"},
)


@dataclass(frozen=True)
class Board:
    family: Family
    #: In amaranth_boards, as module.class.
    platform_name: str
    nextpnr_options: str
    #: Given where there is so little that Yosys cannot be left to share it out.
    scarce_memory: Supply | None = None
    #: Pins that must be driven high, each as the platform's resource and a signal of it.
    held_high: tuple[tuple[str, str], ...] = ()

    def platform(self) -> build.Platform:
        module, name = self.platform_name.split(".")
        return getattr(import_module(f"amaranth_boards.{module}"), name)()

    @property
    def clock_hz(self) -> float:
        return self.platform().default_clk_frequency

    @property
    def divisor(self) -> int:
        return round(self.clock_hz / BAUD)

    def wrapper_files(self) -> dict[str, str]:
        """By name: the design that joins the UART top to the board, and its pins."""
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            plan = self.platform().prepare(_Wrapper(self), DESIGN)
        return {name: plan.files[name] for name in (f"{DESIGN}.il", f"{DESIGN}.{self.family.pins}")}


def _ulx3s(thousands: int) -> Board:
    options = f"--{thousands}k --package CABGA381 --speed 6"
    # Unless wifi_gpio0 is high, the board's ESP32 replaces the bitstream within seconds.
    held_high = (("esp32", "gpio0"),)
    return Board(ECP5, f"ulx3s.ULX3S_{thousands}F_Platform", options, held_high=held_high)


ICEBREAKER = Board(
    ICE40, "icebreaker.ICEBreakerPlatform", "--up5k --package sg48", Supply(block_rams=30, sprams=4)
)
BOARDS = {
    "icebreaker": ICEBREAKER,
    "ulx3s": _ulx3s(12),
    **{f"ulx3s-{thousands}f": _ulx3s(thousands) for thousands in (25, 45, 85)},
}


def find_board(name: str) -> Board:
    if name not in BOARDS:
        raise EventsimError(f"There is no board {name!r}. Choose from {', '.join(BOARDS)}.")
    return BOARDS[name]


class _Wrapper(Elaboratable):
    """The platform adds the clock, and a reset at power-on in the way that suits its FPGA."""

    def __init__(self, board: Board) -> None:
        self._board = board

    def elaborate(self, platform: build.Platform) -> Module:
        m = Module()
        pins = platform.request("uart", dir="-")
        m.submodules.rx = rx = io.Buffer("i", pins.rx)
        m.submodules.tx = tx = io.Buffer("o", pins.tx)
        for resource, name in self._board.held_high:
            pin = getattr(platform.request(resource, dir="-"), name)
            m.submodules[name] = buffer = io.Buffer("o", pin)
            m.d.comb += buffer.o.eq(1)

        m.submodules.chip = Instance(
            TOP_MODULES["uart"],
            i_clk=ClockSignal(),
            i_rst=ResetSignal(allow_reset_less=True),
            i_divisor=Const(self._board.divisor),
            i_rx=rx.i,
            o_tx=tx.o,
        )
        return m
