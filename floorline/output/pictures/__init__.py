"""Pictures, a file for each kind. Importing any of them loads matplotlib, which is slow."""
