"""Choosing what the caller left out: the method and the smoothness."""
