"""The adaptive front end: the golden twin of `hdl.frontend.adaptive`."""
