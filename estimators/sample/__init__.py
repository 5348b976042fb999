"""The caller's data: checked, ordered, and turned so that the boundary is the lower one."""
