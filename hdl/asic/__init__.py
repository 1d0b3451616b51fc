"""The chip for a standard-cell flow: its Verilog, the cell library, and the mapping."""
