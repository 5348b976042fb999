"""Choosing the smoothness from the data."""
