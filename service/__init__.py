"""The ways in: HTTP, the command and batches."""

__version__ = "0.1.0"
