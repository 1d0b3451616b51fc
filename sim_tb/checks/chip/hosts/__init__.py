"""The cocotb side of each kind of port. They run inside the simulator."""
