"""Choosing what the caller left out: the rows to fit, the method and the smoothness."""
