"""A serial port with the simulated UART top behind it."""
