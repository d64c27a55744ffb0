"""The name under which the first release pickled rotated copulas."""

from ._derived import Rotated

__all__ = ["Rotated"]
