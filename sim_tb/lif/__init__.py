"""Verifying the LIF core alone, on spike trains of any origin."""
