"""An interpreter that works out which OpenGL calls a program makes for its first frame.

It walks the syntax tree from `source`, and passes each OpenGL call to a `Context`. The program
itself is never executed. A value that only a real run could give is an `Unknown`, and code that
depends on one is skipped, with a warning if it makes OpenGL calls.

Read `first_frame.py` first. The interpreter is a chain of subclasses: `memory.py` (variables),
`evaluator.py` (expressions), `control.py` (statements) and `interpreter.py` (calls).
"""
