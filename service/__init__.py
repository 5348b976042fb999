"""Everything that faces a caller: HTTP, files and the command line."""

__version__ = "0.1.0"
