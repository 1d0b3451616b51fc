"""The spiking layers, and the sequencer that takes them through a beat."""
