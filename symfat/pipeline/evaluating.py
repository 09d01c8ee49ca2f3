"""One value of one kernel, beside its reference."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import mpmath

from symfat.builtin import NAMES
from symfat.catalogue import Source, derivation
from symfat.codegen.names import identifier
from symfat.errors import InputError, unknown
from symfat.pipeline.checking import generated_modules
from symfat.pipeline.options import MOST_DIGITS, require_count, silent, targets_for
from symfat.reference.values import reference_value
from symfat.runtime import load
from symfat.symbolic import Derivation
from symfat.symbolic.formulas import Formula, formulas_of
from symfat.symbolic.numeric.evaluation import holds_at
from symfat.symbolic.precision import in_turn

DEFAULT_DIGITS = 30


@dataclass(frozen=True)
class Evaluation:
    """`reference` is the derived form at the exact binary inputs, as decimal text."""

    value: float
    reference: str
    certified: bool
    relative_error: float
    target: str
    kernel: str
    equation: str
    summary: str
    arguments: dict[str, float]
    warnings: list[str]


@in_turn
def evaluate(
    kernel: str,
    arguments: Mapping[str, float],
    *,
    digits: int = DEFAULT_DIGITS,
    target: str = "numpy",
    source: Source | None = None,
) -> Evaluation:
    """Evaluate `kernel`, written NAME.KERNEL or FILE.py.KERNEL; or by its name alone, of the derivation `source`."""
    require_count("digits", digits, MOST_DIGITS)
    paper, formula = formula_named(kernel, source)
    values = _in_order(formula, arguments)
    with generated_modules([paper], targets_for(target), None, silent) as modules:
        function = getattr(load(modules[paper], target), formula.name)
    try:
        value = float(function(*values))
    except ValueError as refusal:
        raise InputError(f"{refusal}.") from None
    reference = reference_value(formula, values, digits + 5)
    with mpmath.workprec(reference.bits + 64):
        exact = reference.value
        error = 0.0 if value == exact else float(abs(value / exact - 1)) if exact else math.inf
        text = mpmath.nstr(exact, digits, strip_zeros=False, min_fixed=-5, max_fixed=min(digits, 21))
    point = dict(zip(formula.symbols, values, strict=True))
    warnings = []
    if any(holds_at(condition, point) is False for condition in formula.meant_for):
        warnings.append(f"{formula.caveat} These arguments break that: check them and their units.")
    if value in (0, math.inf, -math.inf) and 0 < abs(exact) < mpmath.inf and not 1e-300 < abs(exact) < 1e300:
        warnings.append("The true value is beyond the range of a double. Use a kernel of its logarithm.")
    return Evaluation(
        value=value,
        reference=text.removeprefix("+"),
        certified=reference.certified,
        relative_error=error,
        target=target,
        kernel=f"{paper.name}.{formula.name}",
        equation=formula.label,
        summary=formula.summary,
        arguments={argument.keyword: point[argument.symbol] for argument in formula.arguments},
        warnings=warnings,
    )


def formula_named(kernel: str, source: Source | None) -> tuple[Derivation, Formula]:
    if source is None:
        source, kernel = _source_and_name(kernel)
    paper = derivation(source)
    formulas = formulas_of(paper)
    if kernel not in formulas:
        raise unknown(f"kernel of {paper.name} named", kernel, formulas)
    return paper, formulas[kernel]


def _source_and_name(kernel: str) -> tuple[str, str]:
    parts = re.fullmatch(r"(.+)[.:](\w+)", str(kernel))
    if parts is None or (parts[2] == "py" and Path(kernel).is_file()):
        raise InputError(f"{kernel!r} names no kernel. Write NAME.KERNEL or FILE.py.KERNEL, such as first_passage.sf.")
    is_a_file = parts[1] not in NAMES and Path(f"{parts[1]}.py").is_file()
    return parts[1] + ".py" * is_a_file, parts[2]


def _in_order(formula: Formula, given: Mapping[str, float]) -> list[float]:
    """A keyword may be written as declared, or as the Python function has it."""
    spellings = {
        spelling: argument.keyword
        for argument in formula.arguments
        for spelling in (f"{identifier(argument.keyword)}_", identifier(argument.keyword))
    } | {argument.keyword: argument.keyword for argument in formula.arguments}
    for name in given:
        if name not in spellings:
            for keyword in (a.keyword for a in formula.arguments if a.symbol.name == name):
                raise InputError(f"In {formula.name}, {name} is called {keyword}. Write {keyword}=VALUE.")
            raise unknown(f"argument of {formula.name} named", name, (a.keyword for a in formula.arguments))
    known = {a.keyword: a.default for a in formula.arguments if a.default is not None}
    known |= {spellings[name]: value for name, value in given.items()}
    if missing := [argument.keyword for argument in formula.arguments if argument.keyword not in known]:
        raise InputError(f"{formula.name} also needs {' '.join(f'{name}=VALUE' for name in missing)}.")
    return [float(known[argument.keyword]) for argument in formula.arguments]
