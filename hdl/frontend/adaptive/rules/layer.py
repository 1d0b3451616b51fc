"""The program's side of the family layer."""

from eventsim.params.families import SHAPE_POINTS
from hdl.frontend.adaptive.expressions import Expression, Operand
from hdl.frontend.adaptive.instructions import Inlet, Outlet
from hdl.frontend.adaptive.words import Words
from hdl.layers.families import Command, command_clocks

#: An address is worked out a clock ahead, so a neuron that is chosen counts a clock late.
_CHOOSING_CLOCKS = 2


def choose(w: Words, outlet: Outlet, neuron: Expression) -> None:
    """Say which neuron `w.family` or `w.normal` means from now on."""
    w.code.send(outlet, neuron, clocks=_CHOOSING_CLOCKS)


def _command(w: Words, command: Command, point: Expression | None = None) -> None:
    clocks = command_clocks(w.params.neurons)[command]
    w.code.send(Outlet.COMMANDS + command, point, clocks=clocks)


def integrate(w: Words) -> tuple[Operand, Operand]:
    """The strongest neuron, and its potential."""
    for point in w.code.repeat(SHAPE_POINTS):
        _command(w, Command.SPIKE, w.shape[point])
    _command(w, Command.COMPETE)
    return w.code.receive(Inlet.STRONGEST), w.code.receive(Inlet.POTENTIAL)


def fire(w: Words) -> None:
    _command(w, Command.FIRE)


def learn(w: Words, learns: Expression, shift: Expression) -> None:
    w.code.send(Outlet.LEARNS, learns)
    w.code.send(Outlet.STDP_SHIFT, shift)
    for point in w.code.repeat(SHAPE_POINTS):
        _command(w, Command.LEARN, w.shape[point])
    _command(w, Command.SETTLE)


def learnt_point(w: Words) -> Operand:
    """The normal family's next point."""
    _command(w, Command.RECALL)
    return w.code.receive(Inlet.LEARNT_POINT)
