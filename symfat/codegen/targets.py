"""The targets. Each is a package with `files(module)` and `listing(routine)`."""

from collections.abc import Iterable
from pathlib import PurePath

from symfat.codegen import c, numpy
from symfat.codegen.modules import Module
from symfat.symbolic.derivation import Derivation

TARGETS = {"numpy": numpy, "c": c}


def source_files(paper: Derivation, targets: Iterable[str]) -> dict[PurePath, str]:
    """The code of a derivation's kernels, by path within the output folder."""
    module = Module.of(paper)
    if not module.routines:
        return {}
    return {path: text for target in targets for path, text in TARGETS[target].files(module).items()}
