"""IHP's open 130 nm cell library: finding its Liberty files, and reading them."""
