"""What makes the Verilog a package: text that can be reviewed, and the files that tools want."""
