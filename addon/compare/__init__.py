"""Judging a render against the reference, and reporting what was found.

Start with `verdict.py`, which judges one picture; `stored.py` does the same against a stored one.
`figures.py` reduces a verdict to the data of `results.py`, which `page.py` and `junit.py` write.

This package can also be called: `classic_shading.compare(...)` is `classic_shading.api.compare`.
"""
