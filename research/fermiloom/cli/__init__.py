"""The command line: it parses, calls a study and prints its result.

Parsing must not load NumPy or anything heavier, so the modules here import those in functions.
"""

from fermiloom.cli.program import main

__all__ = ["main"]
