"""Shadows on exact materials. Read `plan.py` first."""
