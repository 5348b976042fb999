"""What is averaged: weights and bases, bound to a sample."""
