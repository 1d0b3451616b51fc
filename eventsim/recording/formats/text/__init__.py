"""Delimited text: lines, then cells, then columns, then a signal or beat labels."""
