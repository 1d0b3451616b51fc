"""The adaptive front end in hardware: the twin of `eventsim.beats.adaptive`."""
