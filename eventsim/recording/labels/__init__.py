"""The files that label a recording's beats, or the whole of it."""
