"""Asking the product through its public names only, for the recorder and the tests alike."""
