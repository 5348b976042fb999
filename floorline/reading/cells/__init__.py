"""From a column of cells to values: numbers, times and labels."""
