"""The jobs that commands and the Python API share."""
