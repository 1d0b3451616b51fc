"""A spiking ECG beat classifier that learns on a small FPGA, and its golden model.

Names load on first use, so that importing the package costs nothing.
"""

from typing import TYPE_CHECKING

from eventsim.lazy import lazy_names
from eventsim.version import __version__ as __version__

if TYPE_CHECKING:
    from eventsim.errors import EventsimError, EventsimWarning
    from eventsim.jobs.classification import Classification, classify
    from eventsim.jobs.evaluation import Evaluation, evaluate
    from eventsim.jobs.tracing import trace
    from eventsim.jobs.training import train
    from eventsim.lif_layer import LifLayer
    from eventsim.model.model import Model, load_model
    from eventsim.model.profile_files import profile
    from eventsim.monitors.trace import Trace
    from eventsim.outputs.nir_graph import write_nir
    from eventsim.params.network import Parameters
    from eventsim.recording import (
        Annotations,
        Recording,
        from_array,
        open_recording,
        synthetic_patient,
    )
    from eventsim.score.confusion import Score
    from eventsim.score.energy import EnergyModel

__all__ = [
    "Annotations",
    "Classification",
    "EnergyModel",
    "Evaluation",
    "EventsimError",
    "EventsimWarning",
    "LifLayer",
    "Model",
    "Parameters",
    "Recording",
    "Score",
    "Trace",
    "classify",
    "evaluate",
    "from_array",
    "load_model",
    "open_recording",
    "profile",
    "synthetic_patient",
    "trace",
    "train",
    "write_nir",
]

_HOMES = {
    "errors": ("EventsimError", "EventsimWarning"),
    "jobs.classification": ("Classification", "classify"),
    "jobs.evaluation": ("Evaluation", "evaluate"),
    "lif_layer": ("LifLayer",),
    "jobs.tracing": ("trace",),
    "jobs.training": ("train",),
    "model.model": ("Model", "load_model"),
    "monitors.trace": ("Trace",),
    "outputs.nir_graph": ("write_nir",),
    "params.network": ("Parameters",),
    "model.profile_files": ("profile",),
    "recording": ("Annotations", "Recording", "from_array", "open_recording", "synthetic_patient"),
    "score.confusion": ("Score",),
    "score.energy": ("EnergyModel",),
}

if not TYPE_CHECKING:  # Type checkers would take any misspelt name for a lazy one.
    __getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
