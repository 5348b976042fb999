"""Widening the interval for what the variance does not hold."""
