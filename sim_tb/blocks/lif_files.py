"""The files through which the simulator's process and its caller speak."""

EPISODES_NAME = "episodes.json"
OBSERVED_NAME = "observed.json"
