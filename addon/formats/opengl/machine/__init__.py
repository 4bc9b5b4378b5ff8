"""Follows a syntax tree by the values that can be worked out, and reports its OpenGL calls."""
