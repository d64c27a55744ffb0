"""Runs the package's modules in the default floating-point mode as they are imported.

Many compute constants on import, which may happen at any time in a host program that has its own
rounding or traps. The constants would then differ for good, or the import would end the process.
"""

import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ExtensionFileLoader, ModuleSpec, SourceFileLoader
from types import ModuleType

from ._core import call_in_default_mode


def _guarded(execute: Callable[[ModuleType], None]) -> Callable[[ModuleType], None]:
    return lambda module: call_in_default_mode(execute, module)


class _Finder:
    """Leaves the finding to Python's other finders, and wraps the loader that they give."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith("fastail."):
            return None
        specs = (
            x.find_spec(name, path, target) for x in sys.meta_path if not isinstance(x, _Finder)
        )
        spec = next(filter(None, specs), None)
        if spec and isinstance(spec.loader, SourceFileLoader | ExtensionFileLoader):
            vars(spec.loader)["exec_module"] = _guarded(spec.loader.exec_module)
        return spec


sys.meta_path.insert(0, _Finder())
