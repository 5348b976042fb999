"""What the errors do near the boundary, which says what one edge point is worth."""
