"""What to send to the hardware, what the golden model expects back, and how the two differed."""
