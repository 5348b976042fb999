"""The price now, from the past alone."""
