"""Random cases for what lies around the core: the detector, and the AXI and UART tops."""
