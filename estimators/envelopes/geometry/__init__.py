"""The curves and the algorithms that the shapes share."""
