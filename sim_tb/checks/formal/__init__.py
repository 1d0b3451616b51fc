"""Formal proofs of small configurations, with SymbiYosys."""
