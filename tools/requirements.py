"""Prints requirements from pyproject.toml, one on a line, for pip. Needs only Python.

python tools/requirements.py build          what compiling needs
python tools/requirements.py run test       what fastail and its extra "test" need
python tools/requirements.py --minimum run  each held to the release series of its minimum
"""

import re
import sys
import tomllib
from pathlib import Path

SETTINGS = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
GROUPS = {
    "build": SETTINGS["build-system"]["requires"],
    "run": SETTINGS["project"]["dependencies"],
    **SETTINGS["project"]["optional-dependencies"],
}


def requirements(groups):
    for group in groups:
        for requirement in GROUPS[group]:
            own = re.fullmatch(r"fastail\[(.*)\]", requirement)
            yield from requirements(own[1].split(",")) if own else [requirement]


if __name__ == "__main__":
    lines = requirements(word for word in sys.argv[1:] if word != "--minimum")
    if "--minimum" in sys.argv:
        lines = (re.sub(r">=([\d.]+)$", r"==\1.*", line) for line in lines)
    print(*lines, sep="\n")
