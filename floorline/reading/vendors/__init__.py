"""Vendors' layouts of quotes."""
