"""The core's testbench: a Verilog harness, its driver and its scoreboard."""
