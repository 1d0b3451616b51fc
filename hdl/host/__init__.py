"""The host's side of the UART protocol."""
