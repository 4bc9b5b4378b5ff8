"""Import paths from an earlier release, kept so that users' scripts go on working.

The add-on itself does not use them. The only module is `adopt.py`; read `convert/adopt.py` instead.
"""
