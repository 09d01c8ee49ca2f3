"""The built-in papers' figures and tables. Each module's `exhibits` is handed the kernels that it plots."""

import importlib
from typing import Any

from symfat.report.exhibits.exhibit import Exhibit


def exhibits_of(name: str, kernels: Any) -> list[Exhibit]:
    return list(importlib.import_module(f"{__name__}.{name}").exhibits(kernels))
