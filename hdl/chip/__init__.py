"""The whole heart monitor, behind a serial line or behind AXI ports."""
