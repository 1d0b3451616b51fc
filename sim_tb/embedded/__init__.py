"""cocotb components for our AXI top or our core, wherever it sits in a user's design."""
