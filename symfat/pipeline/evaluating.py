"""One value of one kernel, beside its reference."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
from numpy.typing import ArrayLike

from symfat.builtin import NAMES
from symfat.catalogue import Source, derivation, is_built_in
from symfat.codegen.names import identifier
from symfat.codegen.targets import routine_for
from symfat.errors import InputError, unknown
from symfat.formulas import Argument, Formula, formula_of, formulas_of
from symfat.formulas.of_steps import formula_of_a_step
from symfat.numeric.evaluation import holds_at
from symfat.numeric.precision import in_turn
from symfat.pipeline.checking import subjects_of
from symfat.pipeline.choosing import with_rules_chosen
from symfat.pipeline.judging import TIME_LIMIT
from symfat.pipeline.options import MOST_DIGITS, require_count, silent, targets_for
from symfat.pipeline.verifying import require_standing
from symfat.reference.data import DataPoint
from symfat.reference.sampling import Domain
from symfat.reference.values import Reference, reference_value
from symfat.runtime import load
from symfat.symbolic import Derivation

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
    arguments: dict[str, Any]
    warnings: list[str]


@in_turn
def evaluate(
    kernel: str,
    arguments: Mapping[str, ArrayLike],
    *,
    digits: int = DEFAULT_DIGITS,
    target: str = "numpy",
    source: Source | None = None,
) -> Evaluation:
    """Evaluate `kernel`, written NAME.KERNEL or FILE.py.KERNEL; or by its name alone, of the derivation `source`.

    A step's label in its place gives the reference of that step's right side, and as the value its nearest double.
    An argument that is data is one list or array of numbers.
    """
    require_count("digits", digits, MOST_DIGITS)
    paper, formula = formula_named(kernel, source, arguments)
    values, has_code = _in_order(formula, arguments), formula is formulas_of(paper).get(formula.name)
    value = _computed(paper, formula, values, target) if has_code else math.nan
    on_data = DataPoint(formula, values) if formula.data else None
    reference = on_data.to_digits(digits + 5) if on_data else reference_value(formula, values, digits + 5)
    value = value if has_code else _of_a_step(formula, values, reference)
    with mpmath.workprec(reference.bits + 64):
        exact = reference.value
        error = 0.0 if value == exact else float(abs(value / exact - 1)) if exact else math.inf
        text = mpmath.nstr(exact, digits, strip_zeros=False, min_fixed=-5, max_fixed=min(digits, 21))
    point = dict(zip(formula.symbols, values, strict=True))
    warnings = []
    if any((on_data.holds(c) if on_data else holds_at(c, point)) is False for c in formula.meant_for):
        warnings.append(f"{formula.caveat} These arguments break that: check them and their units.")
    if value in (0, math.inf, -math.inf) and 0 < abs(exact) < mpmath.inf and not 1e-300 < abs(exact) < 1e300:
        warnings.append("The true value is beyond the range of a double. Use a kernel of its logarithm.")
    return Evaluation(
        value=value,
        reference=text.removeprefix("+"),
        certified=reference.certified,
        relative_error=error,
        target=target if has_code else "reference",
        kernel=f"{paper.name}.{formula.name}",
        equation=formula.label,
        summary=formula.summary,
        arguments={argument.keyword: point[argument.symbol] for argument in formula.arguments},
        warnings=warnings,
    )


def formula_named(kernel: str, source: Source | None, given: Collection[str] = ()) -> tuple[Derivation, Formula]:
    """A kernel, or else the step with that label as a formula of the arguments that are `given`."""
    if source is None:
        source, kernel = _source_and_name(kernel)
    paper, label = with_rules_chosen(derivation(source)), kernel.removeprefix("(").removesuffix(")")
    if kernel not in paper.kernels and label in paper.by_label:
        require_standing([paper] * (not is_built_in(paper)), TIME_LIMIT, silent)
        return paper, formula_of_a_step(paper, paper.by_label[label], given)
    return paper, formula_of(paper, kernel)


def _source_and_name(kernel: str) -> tuple[str, str]:
    """A path may hold dots, and so may a label."""
    text = str(kernel)
    splits = [(text[: dot.start()], text[dot.end() :]) for dot in re.finditer("[.:]", text)][::-1]
    splits = [
        (source, name) for source, name in splits if source and name and name != "py" and not name.startswith("py.")
    ]
    for source, name in splits:
        if source in NAMES or Path(source).is_file() or Path(f"{source}.py").is_file():
            return source + ".py" * (source not in NAMES and Path(f"{source}.py").is_file()), name
    if not splits or Path(text).is_file():
        raise InputError(f"{kernel!r} names no kernel. Write NAME.KERNEL or FILE.py.KERNEL, such as first_passage.sf.")
    return splits[0]


def _computed(paper: Derivation, formula: Formula, values: list[Any], target: str) -> float:
    routine_for(formula, tuple(targets_for(target)))
    with subjects_of([paper], targets_for(target), None, silent) as subjects:
        function = getattr(load(subjects[paper].module, target), formula.name)
    try:
        return float(function(*values))
    except ValueError as refusal:
        raise InputError(f"{refusal}.") from None


def _of_a_step(formula: Formula, values: list[Any], reference: Reference) -> float:
    if formula.data is not None:
        broken = DataPoint(formula, values).broken_rule()
    else:
        domain = Domain(formula)
        broken = next((rule for rule in formula.rules if domain.truth(rule, tuple(values)) is False), None)
    if broken is not None:
        raise InputError(
            f"These values are outside the domain of ({formula.label}): the rule is {formula.describe(broken)}."
        )
    if mpmath.isnan(reference.value):
        raise InputError(f"No value of ({formula.label}) was found here. It may diverge, or not be real.")
    return float(reference.value)


def _in_order(formula: Formula, given: Mapping[str, ArrayLike]) -> list[Any]:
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
    known: dict[str, ArrayLike] = {a.keyword: a.default for a in formula.arguments if a.default is not None}
    known |= {spellings[name]: value for name, value in given.items()}
    if missing := [argument.keyword for argument in formula.arguments if argument.keyword not in known]:
        raise InputError(f"{formula.name} also needs {' '.join(f'{name}=VALUE' for name in missing)}.")
    return [_as_numbers(formula, argument, known[argument.keyword]) for argument in formula.arguments]


def _as_numbers(formula: Formula, argument: Argument, given: Any) -> float | list[float]:
    """A number, or for data a list of them. One number alone is then a list of one."""
    is_data = bool(formula.data and formula.data.array(argument.symbol))
    if np.ndim(given) > is_data:
        wanted = "one list of numbers" if is_data else "one number, with a point for its decimals"
        raise InputError(f"{argument.keyword} must be {wanted}. For many cases at once, use symfat.load.")
    return [float(element) for element in np.atleast_1d(given)] if is_data else float(given)
