"""The error of candidate forms, from simulated rounding at seeded points."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symfat.codegen.lowering import Graph, Node
from symfat.codegen.scheduling import operands_first
from symfat.codegen.simulation import Column, simulated
from symfat.codegen.stable.forms import StableForm
from symfat.formulas import Formula
from symfat.reference.scoring import EPSILON, Examination, Trial
from symfat.reference.values import LARGEST, SMALLEST
from symfat.symbolic.relations import Relation
from symfat.symbolic.special import BY_NAME

# Real functions are not correctly rounded, so a form must do this well here to meet the bar of 8 there.
GOOD = 4.5
_CALL_COST = 12


def node_of(formula: Formula, form: StableForm) -> Node:
    return form.lowered(Graph(formula.symbols))


def can_be_made(formula: Formula, form: StableForm) -> bool:
    """Whether a target has each function that it calls."""
    calls = (node.detail for node in operands_first([node_of(formula, form)]) if node.op == "call")
    return all(name in BY_NAME and BY_NAME[name].numpy for name in calls)


def cost(formula: Formula, form: StableForm) -> int:
    nodes = operands_first([node_of(formula, form)])
    return sum(_CALL_COST if node.op == "call" else not node.is_leaf for node in nodes)


class Bench:
    """Gathers points as forms are examined, and scores any other form on all of them."""

    def __init__(self, formula: Formula, exact: sp.Expr) -> None:
        """`exact` equals the formula, and may take far fewer bits to evaluate. Gaps are filled apart from any form."""
        self.formula = replace(formula, derived=exact, edges=(*formula.edges, *formula.gaps))
        self._trials: list[Trial] = []
        self._examinations = 0
        self._arrays: tuple[list[Column], Column, Column, Column] | None = None

    def examine(self, form: StableForm, points: int) -> float:
        """Its worst score at new points, after a hunt."""
        formula, node = self.formula, node_of(self.formula, form)
        self._examinations += 1
        examination = Examination(
            formula, {"": lambda *columns: simulated(node, columns)}, -self._examinations, quick=True
        )
        examination.sample(points)
        examination.sweep()
        examination.try_cancellations(form.expression)
        tests = sorted(form.expression.atoms(sp.Rel), key=sp.default_sort_key)
        examination.hunt(points // 2, [Relation.of(test) for test in tests[: points // 20]], [""])
        self._trials += examination.trials
        self._arrays = None
        return examination.records[""].score

    @property
    def columns(self) -> list[Column]:
        return self._prepared()[0]

    def _prepared(self) -> tuple[list[Column], Column, Column, Column]:
        if self._arrays is None:
            trials = self._trials
            with mpmath.workprec(128):
                high = [float(trial.reference.value) for trial in trials]
                low = [
                    float(t.reference.value - x) if t.reference.is_scored else 0.0
                    for t, x in zip(trials, high, strict=True)
                ]
            for trial in (trial for trial in trials if trial.reference.is_scored):
                trial.whole_condition(self.formula)
            columns = [np.array(column) for column in zip(*(trial.values for trial in trials), strict=True)]
            self._arrays = columns, np.array(high), np.array(low), np.array([trial.condition for trial in trials])
        return self._arrays

    def losses(self, form: StableForm) -> NDArray[np.int64]:
        """At each point, nothing if the score is good, and else more the more bits are lost."""
        columns, high, low, condition = self._prepared()
        computed = simulated(node_of(self.formula, form), columns)
        with np.errstate(all="ignore"):
            scores = np.abs((computed - high - low) / high) / (EPSILON * (1 + condition))
            is_beyond = np.where(
                np.abs(high) < 1, np.abs(computed) < SMALLEST * 1e10, computed * np.sign(high) > LARGEST / 1e10
            )
            is_scored = (np.abs(high) >= SMALLEST) & (np.abs(high) <= LARGEST)
            scores = np.where(is_scored, scores, np.where(is_beyond, 0.0, math.inf))
            bits = np.frexp(np.fmin(scores, 2.0**52))[1]
        return np.where(scores <= GOOD, 0, 8 + bits).astype(np.int64)

    def has_points(self) -> bool:
        return bool(self._trials)

    def flagged(self, form: StableForm) -> int:
        """How many points the safety net would send to the slow path."""
        return int(np.isnan(simulated(node_of(self.formula, replace(form, guarded=True)), self.columns)).sum())
