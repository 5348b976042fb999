"""Estimating over many files, in two steps that can each resume: split, then estimate."""
