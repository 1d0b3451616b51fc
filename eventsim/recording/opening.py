"""From what a user names to a recording."""

from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.labels import read_labels
from eventsim.recording.physionet import find_record
from eventsim.recording.recording import Recording
from eventsim.recording.units import in_millivolts
from eventsim.recording.wfdb_record import read_wfdb


def open_recording(
    source: str | Path,
    *,
    lead: str | None = None,
    fs: float | None = None,
    unit: str | None = None,
    gain: float | None = None,
    labels: str | Path | None = None,
) -> Recording:
    """Open a WFDB record or a PhysioNet name such as `mitdb/208`."""
    local = Path(source).with_suffix(".hea")
    path = local.absolute() if local.is_file() else find_record(str(source))
    if path is None:
        raise EventsimError(f"{source} does not exist. Check the name.")
    channel = read_wfdb(path, lead)
    rate_hz = fs or channel.rate_hz or 0.0
    limits.check_rate(rate_hz, "Give the true rate with --fs.")
    unit, read = in_millivolts(channel, rate_hz, path.name, unit, gain)
    label_path = Path(labels or path.with_suffix(".atr"))
    marks = read_labels(label_path, channel, rate_hz) if labels or label_path.exists() else None
    return Recording(path.stem, channel.lead, rate_hz, unit, channel.length, read, False, marks)
