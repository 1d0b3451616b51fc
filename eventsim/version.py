"""The one place of the version, below every package that states it."""

__version__ = "0.1.0"
