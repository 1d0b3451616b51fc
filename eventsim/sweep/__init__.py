"""Exploring a grid of parameters: accuracy against energy, cycles and memory."""
