"""The one formula, and the intervals that follow from it."""
