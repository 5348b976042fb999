"""Leaving out what is not a quote, and saying how far the rest can be believed."""
