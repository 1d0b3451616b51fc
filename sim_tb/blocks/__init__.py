"""cocotb drivers for one block's own ports, and the LIF core's testbench."""
