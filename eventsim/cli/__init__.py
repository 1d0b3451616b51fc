"""The command line: a module a command, each of which imports what it needs only when run."""

from eventsim.cli.dispatch import main

__all__ = ["main"]
