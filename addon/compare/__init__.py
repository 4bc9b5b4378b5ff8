"""Judging a render against the reference, and reporting what was found."""
