"""Settings for the whole suite. This folder is on the import path, for `helpers`."""

import os
import sys
from pathlib import Path

from hypothesis import HealthCheck, settings

# For `tools`. Last, so that an installed fastail is the one tested.
sys.path.append(str(Path(__file__).parents[1]))
os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=5000)
settings.load_profile("seeded")
