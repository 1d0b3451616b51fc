"""How well a network classified, and what that cost."""
