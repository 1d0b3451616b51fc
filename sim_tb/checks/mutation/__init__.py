"""Seeded faults in the netlist, to show that the testbenches can fail."""
