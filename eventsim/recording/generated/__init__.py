"""Recordings that are made up: patients and noise."""
