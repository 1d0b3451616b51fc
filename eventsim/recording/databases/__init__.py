"""Records that go by name: where they are, and whose."""
