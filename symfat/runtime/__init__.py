"""Loading generated kernels, and compiling and calling the C target."""

from symfat.runtime.loading import load
from symfat.runtime.threads import set_threads

__all__ = ["load", "set_threads"]
