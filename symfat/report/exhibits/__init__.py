"""The built-in papers' figures and tables. Each module's `exhibits` is handed the kernels that it plots."""

import importlib
from typing import Any


def exhibits_of(name: str, kernels: Any) -> list[Any]:
    """A paper's exhibits. Matplotlib is slow to import, so that waits until one is drawn."""
    return list(importlib.import_module(f"{__name__}.{name}").exhibits(kernels))
