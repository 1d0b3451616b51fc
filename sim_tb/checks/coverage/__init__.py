"""What the cases reach: the named points of the test plan, and the lines of the Verilog."""
