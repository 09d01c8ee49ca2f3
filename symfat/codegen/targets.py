"""The targets. Each is a package with `files(module)` and `listing(routine)`."""

import itertools
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import PurePath

from symfat.codegen import c, fortran, numpy
from symfat.codegen.modules import Module, Routine
from symfat.codegen.stable import cannot_be_written
from symfat.errors import InputError, VerificationError
from symfat.formulas import Formula, formulas_of, refusals_of
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.special import BY_NAME

TARGETS = {"numpy": numpy, "c": c}
# Written only when asked for. Each calls the code of a target, and writes that too.
BINDINGS = {"fortran": (fortran, "c")}


def buildable(paper: Derivation, targets: Iterable[str]) -> tuple[list[Routine], dict[str, str]]:
    """The kernels that all these targets can have, and why each of the others is left out."""
    routines, refusals = [], dict(refusals_of(paper))
    for formula in formulas_of(paper).values():
        try:
            routines.append(routine_for(formula, tuple(BINDINGS[t][1] if t in BINDINGS else t for t in targets)))
        except InputError as refusal:
            refusals[formula.name] = str(refusal)
    return routines, refusals


@lru_cache(maxsize=2048)
def routine_for(formula: Formula, targets: tuple[str, ...]) -> Routine:
    try:
        routine = Routine(formula)
    except (InputError, VerificationError):
        raise
    except Exception as failure:
        raise InputError(cannot_be_written(formula, failure)) from failure
    for name, target in itertools.product(routine.functions, targets):
        if name not in BY_NAME or not getattr(BY_NAME[name], target):
            others = [other for other in TARGETS if name in BY_NAME and getattr(BY_NAME[name], other)]
            remedy = f"Choose --target {others[0]}, or write" if others else "Write"
            raise InputError(
                f"{formula.location}: the kernel {formula.name} needs {name}, which the {target} target lacks. "
                f"{remedy} that function as its Integral or Sum."
            )
    return routine


def source_files(paper: Derivation, targets: Sequence[str]) -> dict[PurePath, str]:
    """The code of a derivation's kernels, by path within the output folder."""
    return files_of(Module(paper, buildable(paper, targets)[0]), targets)


def files_of(module: Module, targets: Sequence[str]) -> dict[PurePath, str]:
    """The code of a module's routines, by path within the output folder."""
    if not module.routines:
        return {}
    writers = [BINDINGS[target][0] if target in BINDINGS else TARGETS[target] for target in targets]
    return {path: text for writer in writers for path, text in writer.files(module).items()}
