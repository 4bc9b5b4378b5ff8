"""OpenGL's fixed-function state machine, as far as it bears on a lit picture."""
