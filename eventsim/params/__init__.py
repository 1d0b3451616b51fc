"""One frozen description of a network, and the tables that follow from it."""
