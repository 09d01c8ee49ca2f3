"""The check of one kernel on every target, and its result."""

import math
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy import Expr

from symfat.formulas import Formula
from symfat.reference.diagnosis import culprit
from symfat.reference.edges import no_value, wrong_gap, wrong_limit
from symfat.reference.naive import lambdified
from symfat.reference.scoring import BAR, Examination, Implementation
from symfat.symbolic.open_forms import OPEN
from symfat.symbolic.relations import Relation

NAIVE = "lambdify"
_EDGE_POINTS = 2


@dataclass(frozen=True)
class Score:
    """A kernel on one target. `inputs`, `computed` and `reference` are those of its worst point.

    `unresolved` counts the points that were dropped because no reference value could be found. `slow_share`
    is the share of the sampled points that the safety net computes at a higher precision, and None if the kernel has
    no net. `assurance` is the kernel's own: "bounded", "guarded" or "sampled", and None for any other function.
    """

    kernel: str
    target: str
    ok: bool
    score: float
    relative_error: float
    points: int
    unresolved: int
    certified: bool
    inputs: dict[str, Any]
    computed: float
    reference: str
    problem: str
    command: str
    errors: list[tuple[float, float]] = field(repr=False, compare=False)
    slow_share: float | None = None
    assurance: str | None = None


@dataclass(frozen=True)
class Check:
    """`naive` scores plain lambdify at the same points, if that was asked for. It never fails a check."""

    name: str
    scores: tuple[Score, ...]
    naive: tuple[Score, ...] = ()

    @property
    def ok(self) -> bool:
        return all(score.ok for score in self.scores)

    @property
    def worst(self) -> float:
        return max((score.score for score in self.scores), default=0.0)

    def __repr__(self) -> str:
        failures = [f"{s.kernel} fails on {s.target}: {s.problem}" for s in self.scores if not s.ok]
        return "\n".join([f"<Check of {self.name}: worst score {self.worst:.3g} (bar {BAR:g})", *failures]) + ">"

    def as_dict(self) -> dict[str, Any]:
        def rows(scores: tuple[Score, ...]) -> list[dict[str, Any]]:
            return [{key: getattr(s, key) for key in vars(s) if key != "errors"} for s in scores]

        return {"name": self.name, "ok": self.ok, "kernels": rows(self.scores), "naive": rows(self.naive)}


def unmade(kernel: str, target: str, why: str) -> Score:
    """Of a kernel that has no code, and so no points."""
    return Score(kernel, target, False, math.inf, math.inf, 0, 0, False, {}, math.nan, "", why, "", [])


def check_kernel(
    formula: Formula,
    source: str,
    targets: Mapping[str, Implementation],
    points: int,
    seed: int,
    naive: bool,
    computed_as: Expr | None = None,
    slow_path: Implementation | None = None,
    at_the_edges: bool = True,
) -> list[Score]:
    """`source` names the derivation in the command that reproduces a point.

    The code is `computed_as` that expression, if that is known. `slow_path` says which points take that path.
    """
    examination = Examination(formula, {**targets, **({NAIVE: lambdified(formula)} if naive else {})}, seed)
    examination.sample(points)
    examination.sweep()
    expression = formula.derived if computed_as is None else computed_as
    examination.try_cancellations(expression)
    cases = expression.atoms(sp.Rel)
    tests = sorted(
        (test for test in cases if test.free_symbols <= set(formula.symbols) and not test.has(*OPEN)),
        key=sp.default_sort_key,
    )
    borders = [
        *map(Relation.of, tests),
        *(
            edge.condition
            for edge in formula.edges
            if not edge.condition.right.is_number or not edge.condition.left.is_Symbol
        ),
    ]
    examination.hunt(max(points // 4, min(points // 2, 24) if formula.is_open else 24), borders, list(targets))
    scores = [
        _score(examination, source, name, targets.get(name), points, computed_as, at_the_edges)
        for name in examination.records
    ]
    if slow_path is None or not (sampled := examination.scored[:points]):
        return scores
    share = float(np.mean(slow_path(*map(np.array, zip(*(trial.values for trial in sampled), strict=True)))))
    return [score if score.target == NAIVE else replace(score, slow_share=share) for score in scores]


def _score(
    examination: Examination,
    source: str,
    target: str,
    kernel: Implementation | None,
    wanted: int,
    computed_as: Expr | None,
    at_the_edges: bool,
) -> Score:
    formula, record, scored = examination.formula, examination.records[target], examination.scored
    values = record.worst.values if record.worst else ()
    inputs = {argument.keyword: value for argument, value in zip(formula.arguments, values, strict=False)}
    problem = ""
    if kernel is None and record.score > BAR:
        # A diagnosis costs more than the check, and the baseline fails often.
        problem = "the formula as printed loses digits"
    elif formula.is_open and source and record.score > BAR and math.isnan(record.computed):
        problem = "its integral, sum or root does not settle here, so it refuses; narrow the ranges with over="
    elif computed_as is None and record.score > BAR:
        problem = f"it returns {record.computed!r}, which is further from the exact value than rounding excuses"
    elif record.worst is not None and record.score > BAR:
        point = dict(zip(formula.symbols, values, strict=True))
        problem = culprit(formula, computed_as, point, record.worst.condition, record.computed)
    elif len(scored) + sum(trial.reference.is_a_zero for trial in examination.trials) < (wanted + 3) // 4:
        problem = (
            f"only {len(scored)} points were valid with a value in range; narrow the ranges with typical= or over="
        )
    elif kernel is not None and at_the_edges:
        found = (
            wrong(formula, kernel, t.values)
            for t in scored[:_EDGE_POINTS]
            for wrong in (wrong_limit, wrong_gap, no_value)
        )
        problem = next(filter(None, found), "")
    words = [f"{source}.{formula.name}", *(f"{keyword}={value!r}" for keyword, value in inputs.items())]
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
        command=shlex.join(["symfat", "eval", *words, "--target", target]) if kernel and inputs and source else "",
        errors=record.errors[:400],
        assurance=getattr(kernel, "assurance", None),
    )
