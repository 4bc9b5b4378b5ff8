"""Judging a render against the reference, and reporting what was found.

This package can also be called: `classic_shading.compare(...)` is `classic_shading.api.compare`.
"""
