"""From Verilog to a bitstream, with the YoWASP builds of Yosys and nextpnr."""
