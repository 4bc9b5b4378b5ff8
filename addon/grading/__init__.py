"""Grading a picture that another renderer drew, such as a student's, and naming its mistake.

Start with `grader.py`. It asks a `Standard` (standard.py) whether the picture is right, and if it
is not, asks `diagnosis.py` which of the known mistakes (mistakes.py) would draw that picture.
Nothing here imports bpy.
"""
