"""The ``fastail`` command. Its interface is the command line: the modules here are private."""

from fastail.cli._group import main

__all__ = ["main"]
