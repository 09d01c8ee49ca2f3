"""The code of a derivation that does not stand as a whole: which kernels have it, and where it may be written."""

import copy
from pathlib import Path

from symfat.codegen.modules import INCOMPLETE
from symfat.files import is_generated
from symfat.symbolic import Derivation
from symfat.verdicts import Verification

# The banner starts within these, and no text of the user's does.
_BANNER_BYTES = 100


def standing_part(paper: Derivation, verification: Verification) -> Derivation | None:
    """The derivation with only the kernels whose own steps stand, or None if it fails and has no such kernel."""
    if verification.ok:
        return paper
    failures = verification.failures
    fallen = {verdict.label for verdict in verification.steps if verdict in failures}
    part = copy.copy(paper)
    part.left_out = tuple(
        kernel.name
        for kernel in paper.kernels.values()
        if any(step.label in fallen for last in (kernel.step, *kernel.using) for step in (*last.ancestors(), last))
    )
    return part if len(part.left_out) < len(paper.kernels) else None


def holds_complete_code(out: Path, name: str) -> bool:
    """Whether the folder has a derivation's earlier code, for any target, from which no kernel was left out."""
    for path in (out / f"{name}.py", *out.glob(f"*/{name}.[cf]*")):
        if path.is_file() and is_generated(path):
            with path.open("rb") as file:
                if INCOMPLETE.encode() not in file.read(_BANNER_BYTES):
                    return True
    return False


def outcome_of(part: Derivation, out: Path, is_written: bool) -> str:
    """A sentence on what became of the code of a derivation that does not stand."""
    if not is_written:
        return (
            f"No code was generated for {part.name}: its earlier code in {out} is complete, and is as it was. "
            "For the kernels whose steps stand, choose another folder with --out."
        )
    lacking = f" It lacks {', '.join(part.left_out)}." if part.left_out else ""
    return f"The code of {part.name} was written for the kernels whose own steps stand.{lacking}"
