"""Running work in a child Blender, so that no crash, hang or change of file reaches the caller.

A Task is a command cut into Steps. A Job, in the caller, starts the child and follows it. The
worker, in the child, performs each step at a Bench and writes only to a scratch folder; the Job
then moves each finished file into place.
"""

from .job import Job, Progress

__all__ = ["Job", "Progress"]
