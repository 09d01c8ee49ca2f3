"""The check of a kernel that takes data. Its score counts each element as an argument.

The arrays are short and long, and spread over their range or clustered, which is where sums of squares cancel.
"""

import math
import random
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symfat.formulas import Formula
from symfat.formulas.data.elements import REDUCTIONS
from symfat.reference.checking import Score
from symfat.reference.data import Case, DataPoint
from symfat.reference.sampling import Cube, Position
from symfat.reference.scoring import BAR, EPSILON, Implementation, relative_error
from symfat.reference.values import Reference
from symfat.symbolic.substitution import outermost

_GOOD_BITS = 64
_TRIES_PER_POINT = 30
_SIZES = (1, 2, 2, 3, 3, 4, 5, 5, 8, 13)
# One case in so many is long, unless the loops are nested.
_LONG, _ONE_IN = 150, 40
_HUNTS = 4


@dataclass(frozen=True)
class _Draw:
    """The whole numbers that fix the lengths, a position of the numbers, and a coordinate for each element."""

    wholes: Mapping[sp.Symbol, int]
    position: Position
    elements: Mapping[sp.Symbol, list[float]]


@dataclass
class _Trial:
    draw: _Draw
    point: DataPoint
    reference: Reference
    excuse: float = 0.0
    changes: Iterator[float] | None = None

    def score(self, computed: float, of_interest: float) -> float:
        """It is exact if above `of_interest`; below that, an upper bound saves most derivatives."""
        size, error = abs(float(self.reference.value)), relative_error(computed, self.reference)
        if not error or not math.isfinite(computed) or not (self.reference.is_scored or self.reference.is_a_zero):
            return error
        error = error * size if self.reference.is_scored else abs(computed)
        self.changes = self.changes or self.point.changes(self.reference)
        while (score := error / EPSILON / (size + self.excuse) if size + self.excuse else math.inf) > of_interest:
            if (change := next(self.changes, None)) is None:
                break
            self.excuse += change
        return score


@dataclass
class _Record:
    score: float = 0.0
    worst: _Trial | None = None
    computed: float = math.nan
    refusal: str = ""
    errors: list[tuple[float, float]] = field(default_factory=list)


class _Examination:
    def __init__(self, formula: Formula, implementations: Mapping[str, Implementation], seed: int) -> None:
        assert formula.data is not None
        self._formula, self._data, self._implementations = formula, formula.data, implementations
        self._generator = random.Random(f"{seed} {formula.name}")
        self._order = list(formula.ranges)
        self._cubes: dict[tuple[int, ...], Cube] = {}
        self.records = {name: _Record() for name in implementations}
        self.trials: list[_Trial] = []
        self.unresolved = 0

    def sample(self, points: int) -> None:
        """The long cases come last, when few of their derivatives are needed to tell that they are not the worst."""
        long_ones, wanted = 0 if _has_nested_loops(self._formula.derived) else points // _ONE_IN, points
        for _ in range(points * _TRIES_PER_POINT):
            is_long = wanted <= long_ones and self._generator.random() < 0.9
            trial = self._try(self._draw(_LONG if is_long else self._generator.choice(_SIZES)))
            wanted -= trial is not None and trial.reference.is_scored
            if not wanted:
                break

    def hunt(self, points: int) -> None:
        """Climb from the worst case of each implementation."""
        for _ in range(_HUNTS):
            starts = [record.worst.draw for record in self.records.values() if record.worst]
            starts = [start for start in starts if max(map(len, start.elements.values())) < _LONG // 2]
            for count in range(points // _HUNTS if starts else 0):
                start = starts[count % len(starts)]
                cube = self._cube(start.wholes)
                elements = {x: list(cube.nudge(tuple(us), self._generator)) for x, us in start.elements.items()}
                self._try(_Draw(start.wholes, cube.nudge(start.position, self._generator), elements))

    def _cube(self, wholes: Mapping[sp.Symbol, int]) -> Cube:
        if (key := tuple(wholes.values())) not in self._cubes:
            fixed = {symbol: (sp.S(value), sp.S(value)) for symbol, value in wholes.items()}
            self._cubes[key] = Cube(tuple(self._order), {**self._formula.ranges, **fixed})
        return self._cubes[key]

    def _draw(self, size: int) -> _Draw:
        generator = self._generator
        wholes = {x: size if generator.random() < 0.5 else generator.randint(0, size) for x in self._data.positions}
        cube = self._cube(wholes)
        position, elements = cube.draw(generator), {}
        for array in self._data.arrays:
            length = size if array.size is None else int(sp.S(array.size.xreplace(wholes)))
            kind, centre = generator.random(), generator.random()
            width = 1.0 if kind < 0.3 else 10.0 ** -generator.choice((1, 1, 2, 2, 3, 5, 8, 11, 14))
            place = self._order.index(array.symbol)
            us = [
                cube.draw(generator)[place] if kind < 0.15 else (1 - width) * centre + width * generator.random()
                for _ in range(length)
            ]
            # Order statistics are sorted.
            elements[array.symbol] = sorted(us) if generator.random() < 0.5 else us
        return _Draw(wholes, position, elements)

    def _case(self, draw: _Draw) -> Case | None:
        cube, case = self._cube(draw.wholes), list[Any]()
        if (numbers := cube.anywhere(draw.position)) is None:
            return None
        for symbol in self._formula.symbols:
            place = self._order.index(symbol)
            if symbol not in draw.elements:
                case.append(numbers[place])
                continue
            case.append([])
            for k, u in enumerate(draw.elements[symbol]):
                # The range of one array may be in terms of another, element by element.
                others = (
                    us[k] if k < len(us := draw.elements.get(x, ())) else own
                    for x, own in zip(self._order, draw.position, strict=True)
                )
                position = list(others)
                position[place] = u
                if (values := cube.anywhere(tuple(position))) is None:
                    return None
                case[-1].append(values[place])
        return case

    def _try(self, draw: _Draw) -> _Trial | None:
        if (case := self._case(draw)) is None or (point := DataPoint(self._formula, case)).broken_rule():
            return None
        if any(point.holds(edge.condition) is not False for edge in self._formula.edges):
            return None
        reference = point.reference(_GOOD_BITS, scoring=True)
        if mpmath.isnan(reference.value):
            self.unresolved += 1
            return None
        self.trials.append(trial := _Trial(draw, point, reference))
        for name, implementation in self._implementations.items():
            record, refusal = self.records[name], ""
            try:
                computed = float(implementation(*(np.array(x) if isinstance(x, list) else x for x in case)))
            except ValueError as error:
                computed, refusal = math.nan, str(error)
            if reference.is_scored:
                record.errors.append((float(reference.value), relative_error(computed, reference)))
            if (score := trial.score(computed, record.score)) > record.score or record.worst is None:
                record.score, record.worst, record.computed, record.refusal = score, trial, computed, refusal
        return trial


def _has_nested_loops(expression: sp.Expr) -> bool:
    loops = [outermost(node) for node in expression.atoms(*REDUCTIONS)]
    return any(limits[0] in inner.free_symbols for body, limits in loops for inner in body.atoms(*REDUCTIONS))


def check_over_data(
    formula: Formula, source: str, targets: Mapping[str, Implementation], points: int, seed: int
) -> list[Score]:
    """`source` names the derivation in the command that reproduces a case."""
    examination = _Examination(formula, targets, seed)
    examination.sample(points)
    examination.hunt(max(points // 4, 24))
    return [_score(examination, formula, source, name, kernel, points) for name, kernel in targets.items()]


def _score(
    examination: _Examination, formula: Formula, source: str, target: str, kernel: Implementation, wanted: int
) -> Score:
    record = examination.records[target]
    scored = [trial for trial in examination.trials if trial.reference.is_scored]
    case = record.worst.point.case if record.worst else ()
    inputs = {argument.keyword: value for argument, value in zip(formula.arguments, case, strict=False)}
    problem = ""
    if record.score > BAR and record.refusal:
        problem = f"it refuses input that has a value: {record.refusal}"
    elif record.score > BAR:
        problem = f"it returns {record.computed!r}, which is further from the exact value than rounding excuses"
    elif len(scored) + sum(trial.reference.is_a_zero for trial in examination.trials) < (wanted + 3) // 4:
        problem = (
            f"only {len(scored)} points were valid with a value in range; narrow the ranges with typical= or over="
        )
    words = [
        f"{source}.{formula.name}",
        *(f"{name}={str(x).replace(' ', '').strip('[]')}" for name, x in inputs.items()),
    ]
    return Score(
        kernel=formula.name,
        target=target,
        ok=not problem,
        score=record.score,
        relative_error=max((error for _, error in record.errors), default=0.0),
        points=len(scored),
        unresolved=examination.unresolved,
        certified=all(trial.reference.certified for trial in scored),
        inputs=inputs,
        computed=record.computed,
        reference=mpmath.nstr(record.worst.reference.value, 19) if record.worst else "",
        problem=problem,
        command=shlex.join(["symfat", "eval", *words, "--target", target]) if inputs and source else "",
        errors=record.errors[:400],
        assurance=getattr(kernel, "assurance", None),
    )
