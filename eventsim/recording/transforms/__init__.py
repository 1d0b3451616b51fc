"""New recordings from old: cut into strips, or with noise added."""
