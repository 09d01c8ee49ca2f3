"""A kernel that takes data, lowered: blocks of scalar operations, nested in loops over the indices."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from symfat.codegen.lowering import Graph, Node
from symfat.codegen.net.data import DataBounds
from symfat.codegen.net.wide import WideFormula, wide_formula
from symfat.codegen.scheduling import operands_first
from symfat.codegen.stable import StableForm
from symfat.codegen.stable.data import plain_form_over_data
from symfat.codegen.stable.forms import Part
from symfat.formulas import Formula
from symfat.symbolic.relations import Relation
from symfat.symbolic.special import BY_NAME


@dataclass(frozen=True)
class Fetch:
    """Gives `symbol` the element of `array` at a place, counted from 0."""

    symbol: sp.Symbol
    array: sp.Symbol
    place: Node


@dataclass(frozen=True)
class Loop:
    """Gives `symbol` the "sum" or "product" of the body's values as `index` runs from `low` to `high`."""

    symbol: sp.Symbol
    kind: str
    index: sp.Symbol
    low: Node
    high: Node
    body: "Block"


@dataclass(frozen=True)
class Block:
    """Its `steps` come first. `error` bounds that of `value`, in units of 2**-52."""

    steps: tuple[Fetch | Loop, ...]
    value: Node
    error: Node
    # The same value in wide arithmetic, for the blocks of the derived formula.
    wide: WideFormula | None = None

    @property
    def blocks(self) -> list["Block"]:
        """Itself, and those inside it."""
        return [self, *(block for step in self.steps if isinstance(step, Loop) for block in step.body.blocks)]

    @property
    def roots(self) -> list[Node]:
        steps = [step for block in self.blocks for step in block.steps]
        places = [node for s in steps for node in ((s.low, s.high) if isinstance(s, Loop) else (s.place,))]
        return [*places, *(node for block in self.blocks for node in (block.value, block.error))]


class DataProgram:
    """All that a target writes for one kernel. Every symbol of any block is an argument of the one `graph`.

    Input is refused where the value of one of the `conditions` is positive. `result` is the kernel's value. It stands
    if its error is within `ALLOWED` of its size plus the `excuses`, which are added one by one until that is so.
    Otherwise the derived formula is computed in `wide` arithmetic, if that has its functions, or on the slow path.
    """

    def __init__(self, formula: Formula, stable: StableForm) -> None:
        assert formula.data is not None
        self._data = data = formula.data
        breaches = [plain_form_over_data(formula, breach, f"rule{k}_") for k, (_, breach) in enumerate(data.conditions)]
        derived = plain_form_over_data(formula, formula.exact, "wide_")
        parts = [part for form in (*breaches, stable, *stable.excuses, derived) for part in _parts_in(form)]
        loops = [part for part in parts if part.kind != "element"]
        self.errors = {part.symbol: sp.Symbol(f"error of {part.symbol}", nonnegative=True) for part in loops}
        indices = [part.variable for part in loops]
        self.symbols = (*formula.symbols, *data.symbols, *indices, *(part.symbol for part in parts))
        self.graph = graph = Graph((*self.symbols, *self.errors.values()), formula.name)
        self._bounds = DataBounds(graph, self.errors, (*data.symbols, *data.positions, *indices))
        self.counts = [(count, graph(value)) for count, value in data.counts]
        self.conditions: list[tuple[Relation, Block]] = [
            (condition, self._block(form, has_a_bound=False))
            for (condition, _), form in zip(data.conditions, breaches, strict=True)
        ]
        self.result = self._block(stable)
        for condition, form in reversed(stable.edges):
            applies, result = graph.relation(condition), self.result
            value = graph.node("select", applies, form.lowered(graph), result.value)
            error = graph.node("select", applies, graph.number(0.0), result.error)
            self.result = replace(result, value=value, error=error)
        self.excuses = list(self._excuses(stable.excuses))
        wide = self._block(derived, has_a_bound=False, is_wide=True)
        self.wide = wide if all(block.wide for block in wide.blocks) else None

    @property
    def roots(self) -> list[Node]:
        blocks = (*(block for _, block in self.conditions), self.result, *self.excuses)
        return [*(value for _, value in self.counts), *(root for block in blocks for root in block.roots)]

    def _excuses(self, forms: tuple[StableForm, ...]) -> Iterator[Block]:
        """They end before the first that a target lacks a function for, since a later one may use its parts."""
        for form in forms:
            block = self._block(form, is_a_size=True)
            calls = (node.detail for node in operands_first(block.roots) if node.op == "call")
            if not all(name in BY_NAME and BY_NAME[name].numpy and BY_NAME[name].c for name in calls):
                return
            yield block

    def _block(
        self, form: StableForm, has_a_bound: bool = True, is_a_size: bool = False, is_wide: bool = False
    ) -> Block:
        graph, steps = self.graph, list[Fetch | Loop]()
        for part in form.parts:
            if (array := self._data.array(part.variable)) is not None:
                steps.append(Fetch(part.symbol, array.symbol, graph(part.operands[0] - array.first)))
                continue
            body = self._block(part.forms[0], has_a_bound, part.kind == "sizes", is_wide)
            kind = "product" if part.kind == "product" else "sum"
            steps.append(Loop(part.symbol, kind, part.variable, graph(part.operands[0]), graph(part.operands[1]), body))
        value, none = graph(form.expression), graph.number(0.0)
        if is_a_size:
            return Block(tuple(steps), self._bounds.least_size(value), none)
        wide = wide_formula(self.symbols, form.expression) if is_wide else None
        return Block(tuple(steps), value, self._bounds.whole_error(value) if has_a_bound else none, wide)


def _parts_in(form: StableForm) -> Iterator[Part]:
    for part in form.parts:
        yield part
        for inner in part.forms:
            yield from _parts_in(inner)
