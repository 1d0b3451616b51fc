"""The adaptive front end: the golden model of `hdl.frontend.adaptive`."""
