"""Writing the records of a release. The questions are stored with their answers."""
