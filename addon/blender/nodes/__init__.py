"""The node groups that the add-on generates, and the small builder that they are written with.

Read `graph.py` first: it turns Python arithmetic into nodes. `library.py` builds each group once
and finds it again by its id from `group_ids.py`. Then read `shading.py`, which builds a reflection
model's group from `sums.py` and `lighting.py`, and `surface.py`, which has the stages after the
lighting. The Geometry Nodes modifiers are in `faces.py` and `hull.py`.
"""
