"""A trained network, in memory and on disk."""
