"""What the jobs find, as data that the writers can read."""
