"""The published energy models, one module each."""
