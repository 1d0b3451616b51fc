"""The front end in hardware: raw samples in, beats around their R peaks out."""

from hdl.detector.finder import MAX_CYCLES_A_SAMPLE, BeatFinder

__all__ = ["MAX_CYCLES_A_SAMPLE", "BeatFinder"]
