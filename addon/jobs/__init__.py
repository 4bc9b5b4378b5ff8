"""Running work in a child Blender, so that no crash, hang or change of file reaches the caller.

Start with `task.py`: a Task is one command, cut into Steps, and each command has a file of its own,
such as `comparison.py`. In the calling process, a Job (`job.py`) starts the child and follows it.
In the child, `worker.py` performs each step, with a Bench (`bench.py`) that holds the open scene.
The child writes only to a scratch folder, and the Job moves each finished file into place.
"""

from .job import Job, Progress

__all__ = ["Job", "Progress"]
