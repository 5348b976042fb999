"""Which column plays which part: x, y and the group, or time, bid and ask."""
