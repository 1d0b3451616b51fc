"""The whole chip, simulated or on a board, against the golden model."""
