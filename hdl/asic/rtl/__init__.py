"""Turning an Amaranth design into Verilog for an ASIC: RAM wrappers, tables and clock gates."""
