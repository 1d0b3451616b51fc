"""A testbench in plain Verilog, which plays a file of vectors to any of the tops."""
