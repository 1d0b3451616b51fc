"""Spikes, potentials and weights over time, and plots of them."""
