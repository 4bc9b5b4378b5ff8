"""Baking shadow maps, keeping them, and telling when they are out of date. Read `store.py` first.

This imports the reference renderer, which is slow to load, so import it where it is first needed.
"""
