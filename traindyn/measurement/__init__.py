"""Measured runs: cleaning logs into cycles, and replaying cycles with a train."""
