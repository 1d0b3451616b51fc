"""The front end in hardware: raw samples in, beats around their R peaks out."""

from hdl.detector.finder import BeatFinder

__all__ = ["BeatFinder"]
