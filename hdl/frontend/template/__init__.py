"""The lean front end in hardware: the twin of `eventsim.beats.template`."""
