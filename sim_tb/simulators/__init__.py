"""Builds Verilog with Verilator or Icarus, and runs cocotb tests against it."""
