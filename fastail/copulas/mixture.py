"""The mixture of copulas, in the module where the first release and its pickles have it."""

from ._derived import Mixture

__all__ = ["Mixture"]
