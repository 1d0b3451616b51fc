"""Networks and scripts that no recording would bring about: random ones and directed corners."""
