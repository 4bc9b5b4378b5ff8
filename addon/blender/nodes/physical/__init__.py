"""The node groups of physical materials, which approximate each model with BSDFs.

The engine lights these materials with its own lamps. Read `shading.py` first: it builds a model's
group. `models.py` and `toon.py` choose each model's BSDFs from `closures.py`, with weights from
`fit.py`. `surface.py` has the stages after the model, such as fog and alpha.
"""
