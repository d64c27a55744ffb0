"""Runs the ``fastail`` command as ``python -m fastail``."""

from fastail.cli import main

if __name__ == "__main__":
    main(prog_name="fastail")
