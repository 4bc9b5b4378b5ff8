"""Parsing C, C++, Objective-C, Java and Python source into one kind of syntax tree.

Read `tree.py` first for the tree, then `languages.py`, which chooses the parser. `python.py`
translates Python. The other languages go through `lexer.py` and `preprocessor.py`, and then a
parser that is a chain of subclasses: `cursor.py`, `typenames.py`, `expressions.py`,
`declarations.py` and `statements.py`. `files.py` finds a program's files, and `linking.py` joins
them.
"""
