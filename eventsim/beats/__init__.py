"""From a signal to beats, and from beats to the levels of the encoder cells."""
