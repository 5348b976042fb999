"""From text to a table of cells: encodings, delimiters, headers and JSON."""
