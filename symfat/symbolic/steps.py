"""The parts of a derivation: steps, errata and kernels."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp
from sympy import Expr

from symfat.errors import InputError
from symfat.symbolic.quantities import calls_in, head_of, heads
from symfat.symbolic.relations import Conditions, Relation, distinct
from symfat.symbolic.typesetting.tex import latex


@dataclass(frozen=True)
class Rule:
    """How a claim is said to follow from its `premises`. `rules.py` has the kinds, and the prover carries them out."""

    name: str
    premises: tuple["Step", ...]


@dataclass(frozen=True)
class Search(Rule):
    """Stands in for a rule that is still to be found, among the steps `using` or else among all earlier ones.

    `given` are the conditions that the step states itself.
    """

    using: tuple["Step", ...] | None
    given: Conditions


@dataclass(frozen=True)
class Approximation:
    """The right side stays within `within` of the left while the symbols run `over` their ranges."""

    over: Mapping[sp.Symbol, tuple[float, float]]
    within: float
    relative: bool


@dataclass(frozen=True, eq=False)
class Step:
    """A numbered equation or inequality. It is assumed if it has no `rule`.

    If its author named no rule, it has a `search`, which is also its `rule` until one is found.
    """

    label: str
    claim: Relation
    note: str
    given: Conditions
    rule: Rule | None
    section: str
    origin: str
    location: str
    approximation: Approximation | None = None
    holding: tuple[sp.Symbol, ...] = ()
    is_definition: bool = False
    search: Search | None = None

    @property
    def lhs(self) -> Expr:
        return self.claim.left

    @property
    def rhs(self) -> Expr:
        return self.claim.right

    @property
    def premises(self) -> tuple["Step", ...]:
        return self.rule.premises if self.rule else ()

    @property
    def fixed(self) -> dict[Expr, Expr]:
        """The symbols that the step sets to a value, by a condition or in a limit."""
        limits = sorted(self.claim.gap.atoms(sp.Limit), key=sp.default_sort_key)
        reached = {limit.args[1]: limit.args[2] for limit in limits if not limit.args[2].is_infinite}
        return reached | {condition.left: condition.right for condition in self.given if condition.op == "=="}

    def __repr__(self) -> str:
        return f"<({self.label}) {self.claim}>"

    def _repr_latex_(self) -> str:
        return f"$${step_latex(self)}$$"

    def _repr_markdown_(self) -> str | None:
        """The equation with its verdict under it, which a notebook shows in preference to the LaTeX."""
        if (paper := vars(self).get("_paper")) is None or self.label not in paper.by_label:
            return None
        # By name, because this layer proves nothing, and imports none that does.
        text: str = importlib.import_module("symfat.pipeline.showing").with_its_verdict(paper, self.label)
        return text

    def belongs_to(self, paper: object) -> None:
        """Record the derivation in which a notebook is to judge the step."""
        vars(self)["_paper"] = paper

    def ancestors(self) -> list["Step"]:
        """Every step that this one rests on, each after its own."""
        return list(self._ancestors)

    @cached_property
    def _ancestors(self) -> dict["Step", None]:
        return dict.fromkeys(step for premise in self.premises for step in (*premise._ancestors, premise))


def step_latex(step: Step) -> str:
    """The step's equation as LaTeX."""
    return rf"{latex(step.lhs)} \approx {latex(step.rhs)}" if step.approximation else latex(step.claim)


def with_inherited(claim: Relation, conditions: Conditions, premises: Sequence[Step]) -> Conditions:
    """A step's conditions, after those of its premises' inequalities that speak only of the claim's symbols.

    A condition on every element of some data is passed on too, unless a premise gives a value to something in it.
    """
    defined = {head_of(premise.lhs) for premise in premises}
    inherited = [
        condition
        for premise in premises
        for condition in premise.given
        if condition.op != "=="
        if condition.free_symbols <= claim.free_symbols
        or (_is_on_every_element(condition, premise) and defined.isdisjoint(heads(*condition.sides)))
    ]
    # A condition on a symbol that this step fixes or solves for is proved, not passed on.
    fixed = {condition.left for condition in conditions if condition.op == "=="} | {claim.left}
    return distinct((*(condition for condition in inherited if not condition.free_symbols & fixed), *conditions))


def _is_on_every_element(condition: Relation, step: Step) -> bool:
    """Whether the step's condition is on a function of an index that its claim does not leave free."""
    indices = {x for call in calls_in(*condition.sides) for x in call.free_symbols if x.is_integer}
    return bool(indices - step.claim.free_symbols)


def as_premises(*premises: Step) -> tuple[Step, ...]:
    for premise in premises:
        if not isinstance(premise, Step):
            raise InputError(
                f"{premise!r} is not a step. Give what assume() or derive() returned, not a label or a number."
            )
        if premise.approximation or premise.claim.op != "==":
            raise InputError(f"({premise.label}) is not an exact equation, so a rule cannot substitute it.")
    return premises


@dataclass(frozen=True)
class Cost:
    """What an erratum would cost. `measure` makes one number of the printed and the corrected right side."""

    description: str
    at: Mapping[sp.Symbol, float] = field(default_factory=dict)
    measure: Callable[[Expr, Expr], Expr] = lambda printed, corrected: printed / corrected
    using: Sequence[Step] = ()


@dataclass(frozen=True, eq=False)
class Erratum:
    """`printed` is the wrong equation as a step that should be refuted."""

    printed: Step
    corrected: Step
    cost: Cost | None

    @property
    def label(self) -> str:
        return self.printed.label


@dataclass(frozen=True)
class Edge:
    """Where `condition` holds, a kernel returns `value` and not its formula."""

    condition: Relation
    value: Expr


def below(quantity: Expr, bound: Expr | int, gives: Expr | int) -> Edge:
    """The kernel accepts `quantity` at or below `bound`, and returns `gives` there."""
    return Edge(Relation(quantity, "<=", sp.S(bound)), sp.S(gives))


def above(quantity: Expr, bound: Expr | int, gives: Expr | int) -> Edge:
    """The kernel accepts `quantity` at or above `bound`, and returns `gives` there."""
    return Edge(Relation(quantity, ">=", sp.S(bound)), sp.S(gives))


def at(quantity: Expr, end: Expr | int, gives: Expr | int) -> Edge:
    """The kernel accepts the one value `end` of `quantity`, and returns `gives` there."""
    return Edge(Relation(quantity, "==", sp.S(end)), sp.S(gives))


@dataclass(frozen=True, eq=False)
class Kernel:
    """A request for numeric code, as its author wrote it. `formulas` works out what it means."""

    name: str
    step: Step
    arguments: Mapping[str, sp.Symbol]
    summary: str
    using: tuple[Step, ...]
    log: bool = False
    outside: tuple[Edge, ...] = ()
    over: Mapping[sp.Symbol, tuple[Expr, ...]] = field(default_factory=dict)
    defaults: Mapping[sp.Symbol, float] = field(default_factory=dict)
    stable: Expr | None = None
    derivatives: tuple[sp.Symbol, ...] = ()
    order: int = 1
    meant_for: Conditions = ()
    location: str = ""
    guarded: bool = False
    solve_for: sp.Symbol | None = None

    @property
    def variables(self) -> list[sp.Symbol]:
        """The arguments, and the unknown if there is one."""
        return [*self.arguments.values(), *([] if self.solve_for is None else [self.solve_for])]
