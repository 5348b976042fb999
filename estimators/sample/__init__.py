"""The caller's data: checked, ordered, turned so that the boundary is the lower one, and rounded."""
