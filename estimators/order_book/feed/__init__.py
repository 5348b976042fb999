"""From the caller's columns to each symbol's rows, on one clock."""
