"""The engine's program, a function a rule. Calling one assembles it.

Words have 16 bits and wrap. Where a value may need all of them, a comment says why it is safe.
"""
