"""What a file of any kind leaves to be worked out: the lead, the clock and the unit."""
