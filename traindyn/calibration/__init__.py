"""Fits of model coefficients to simulated or measured runs."""
