"""Checks of the RTL beyond recordings: random cases, coverage, mutation and formal proofs."""
