"""The value of an expression as it is written, in one model of the premises.

Nothing is rewritten. A variable is moved, and all that depends on it is computed again from its source.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import sympy as sp
from flint import acb, arb
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.numeric.arithmetic import BALLS, NotReal, NoValue
from symfat.numeric.evaluation import by_cases, compare
from symfat.symbolic.complex_values import involves_complex, part_symbols
from symfat.symbolic.functions import JUMPING, KINKED
from symfat.symbolic.relations import Conditions, Relation, by_name, is_whole
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import OPERATORS
from symfat.witness import methods
from symfat.witness.complex_balls import as_real, by_linearity, complex_operation, complex_root, overlap
from symfat.witness.elementary import Range, operation, range_of
from symfat.witness.methods import USUAL, Accuracy, Unresolved
from symfat.witness.plan import How, Plan, Source, mentions
from symfat.witness.quadrature import integral
from symfat.witness.samples import Draw, Sample, domain_of, sample_function

_LONGEST_SUM = 5000
_MOST_ZEROS = 4


class Outside(ArithmeticError):
    """The premises do not hold at this point, or say nothing of it."""


class OutOfEvaluations(Exception):
    """The allowance of evaluations is used up."""


@dataclass
class World:
    """One model, and what was used of it. It `is_ambiguous` if it had to choose between readings."""

    draw: Draw
    allowance: int
    accuracy: Accuracy = USUAL
    without: Step | None = None
    drawn: dict[sp.Symbol, float] = field(default_factory=dict)
    sampled: dict[str, Sample] = field(default_factory=dict)
    called: set[str] = field(default_factory=set)
    touched: set[Any] = field(default_factory=set)
    is_ambiguous: bool = False
    # Whether a method has had to find the features of a function by itself, and so may have missed one.
    has_searched: bool = False


class State:
    """A world with some quantities moved from their values at its point."""

    __slots__ = ("changed", "known", "moved", "parent", "world")

    def __init__(self, world: World, parent: "State | None" = None, changed: dict[Any, arb] | None = None) -> None:
        self.world = world
        self.parent = parent
        self.changed = changed or {}
        self.moved: dict[Any, arb] = parent.moved | self.changed if parent else self.changed
        self.known: dict[Any, arb] = {}

    def at(self, changed: dict[Any, arb], cost: int = 1) -> "State":
        self.world.allowance -= cost
        if self.world.allowance < 0:
            raise OutOfEvaluations
        return State(self.world, self, changed)

    @property
    def origin(self) -> "State":
        return self.parent.origin if self.parent else self


Value = Callable[[State], arb]


@dataclass(frozen=True)
class _Route:
    """A source, with what decides whether it applies. `slots` take any argument, and `places` only their own."""

    source: Source
    slots: list[tuple[int, sp.Symbol]]
    places: list[tuple[int, Expr]]
    ranges: dict[sp.Symbol, Range]
    fixed: list[sp.Symbol]
    given: Conditions
    closed: Conditions


@dataclass(frozen=True)
class _Quantity:
    head: Any
    key: Any
    range: Range
    routes: list[_Route]


def _key(head: Any) -> Any:
    """SymPy takes longer to hash an unknown function than we take to evaluate it."""
    return head.__name__ if isinstance(head, type) else head


def _zeros(expression: Expr, x: sp.Symbol) -> Iterator[Expr]:
    """The zero of each sum in it that is linear in x or in log x, with a number for its slope."""
    for total in expression.atoms(sp.Add):
        rest, moving = total.as_independent(x)
        for scale, inverse in ((x, sp.Id), (sp.log(x), sp.exp)):
            slope = moving / scale
            if rest != 0 and moving != 0 and slope.is_number and not rest.has(*OPERATORS, AppliedUndef):
                yield inverse(-rest / slope)


class Model:
    """Turns expressions into functions of a state, under one plan."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._compiled: dict[Expr, Value] = {}
        self._quantities: dict[Any, _Quantity] = {}
        step = plan.statement.step
        steps = (step, *step.ancestors(), *plan.statement.assumptions, *plan.used())
        self._has_complex = any(involves_complex(side) for other in steps for side in other.claim.sides)

    def __call__(self, node: Expr) -> Value:
        if (found := self._compiled.get(node)) is None:
            found = self._compiled[node] = self._compile(node)
        return found

    def range(self, head: Any) -> Range:
        return range_of(domain_of(head, self.plan.quantities))

    def holds(self, condition: Relation, state: State) -> bool | None:
        left, right = self(condition.left)(state), self(condition.right)(state)
        return overlap(left, right) if condition.op == "==" else compare(left, condition.op, right)

    def _linear(self, method: Callable[[methods.Function], arb], f: methods.Function) -> arb:
        """Apply a linear method to a function, whose values may be complex."""
        return by_linearity(method, f) if self._has_complex else method(f)

    def _compile(self, node: Expr) -> Value:
        if node.is_Symbol:
            computed = self._remembered(node, lambda state: self._symbol(node, state))
            return lambda state: state.moved[node] if node in state.moved else computed(state)
        if isinstance(node, AppliedUndef):
            called, arguments = self._quantity(node.func), [self(argument) for argument in node.args]
            return self._remembered(node, lambda state: self._call(called, [a(state) for a in arguments], state))
        if isinstance(node, sp.Piecewise):
            return by_cases(node, self, BALLS)
        if isinstance(node, OPERATORS):
            node = self.plan.statement.with_parameters_apart(node)
        calculus = {sp.Derivative: self._derivative, sp.Subs: self._substituted, sp.Limit: self._limit}
        if isinstance(node, sp.Integral | sp.Sum | sp.Product):
            return self._remembered(node, self._over_a_range(node))
        if node.func in calculus:
            return self._remembered(node, calculus[node.func](node))
        function, operands = complex_operation(node) if self._has_complex or involves_complex(node) else operation(node)
        parts = [self(operand) for operand in operands]
        if not parts:
            return lambda state: function()

        def apply(state: State) -> arb:
            return function(*[part(state) for part in parts])

        return apply

    def _remembered(self, node: Expr, compute: Value) -> Value:
        """Computed once in the last state that moved something on which it depends."""
        reach, key = set(map(_key, self.plan.reach(node))), object()

        def recall(state: State) -> arb:
            while state.parent is not None and reach.isdisjoint(state.changed):
                state = state.parent
            if key not in state.known:
                state.known[key] = compute(state)
            return state.known[key]

        return recall

    def _symbol(self, symbol: sp.Symbol, state: State) -> arb:
        state.world.touched.add(symbol)
        quantity = self._quantity(symbol)
        if any(route.source.step is not state.world.without for route in quantity.routes):
            if (value := self._from_a_source(quantity, [], state)) is None:
                raise Outside
            return value
        return self._drawn(symbol, state.world)

    def _drawn(self, symbol: sp.Symbol, world: World) -> arb:
        if self._quantity(symbol).range.is_complex:
            return acb(*(self._drawn(part, world) for part in part_symbols(symbol)))
        if symbol not in world.drawn:
            quantities = self.plan.quantities
            typical = quantities[symbol].typical if symbol in quantities else None
            world.drawn[symbol] = world.draw.value(symbol.name, domain_of(symbol, quantities), typical)
        if not self._quantity(symbol).range.holds(value := arb(world.drawn[symbol])):
            raise Outside
        return value

    def _quantity(self, head: Any) -> _Quantity:
        if head not in self._quantities:
            routes = [self._route(source) for source in self.plan.sources.get(head, ())]
            self._quantities[head] = _Quantity(head, _key(head), self.range(head), routes)
        return self._quantities[head]

    def _route(self, source: Source) -> _Route:
        arguments = list(enumerate(source.target.args))
        # A derived formula holds only within the domains of all that it was derived from.
        whole = sp.Tuple(source.parts, *(step.claim.gap for step in source.step.ancestors()))
        symbols = source.slots.union(head for head, _ in mentions(whole) if isinstance(head, sp.Symbol))
        fixed = [
            x for x in by_name(symbols - {source.head}) if any(s.how is How.FIXED for s in self.plan.sources.get(x, ()))
        ]
        given = source.given if source.how in (How.FORMULA, How.FIXED) else ()
        return _Route(
            source,
            slots=[(place, slot) for place, slot in arguments if slot in source.slots],
            places=[(place, slot) for place, slot in arguments if slot not in source.slots],
            ranges={symbol: self.range(symbol) for symbol in symbols},
            fixed=fixed if source.how is not How.FIXED else [],
            given=given,
            closed=tuple(condition if is_whole(condition.gap) else condition.closed() for condition in given),
        )

    def _call(self, function: _Quantity, arguments: list[arb], state: State) -> arb:
        if function.key in state.moved:
            return state.moved[function.key]
        world = state.world
        if function.key not in world.called:
            world.called.add(function.key)
            world.touched.add(function.head)
        if function.routes and (value := self._from_a_source(function, arguments, state)) is not None:
            return value
        sources = [route.source for route in function.routes if route.source.step is not world.without]
        if not all(source.is_at_a_point for source in sources):
            raise Outside
        if function.key not in world.sampled:
            domain = domain_of(function.head, self.plan.quantities)
            world.sampled[function.key] = sample_function(function.head, domain, world.draw.number)
            world.is_ambiguous |= bool(sources)
        sample = world.sampled[function.key]
        value = self(sample.body)(State(world, None, dict(zip(sample.variables, arguments, strict=True))))
        return value if function.range.is_complex else value.real

    def _from_a_source(self, quantity: _Quantity, arguments: list[arb], state: State) -> arb | None:
        if (found := self._applicable(quantity, arguments, state)) is None:
            return None
        try:
            value = self._by(*found)
            value = value if quantity.range.is_complex else as_real(value)
        except NotReal:
            raise Outside from None
        if found[0] is not self.plan.candidate and quantity.range.excludes(value):
            raise Outside
        return value

    def _applicable(self, quantity: _Quantity, arguments: list[arb], state: State) -> tuple[Source, State] | None:
        """The first that holds here, or else one that can be carried here, assumptions first."""
        carried = []
        for route in (route for route in quantity.routes if route.source.step is not state.world.without):
            source = route.source
            if not all(overlap(self(slot)(state), arguments[place]) for place, slot in route.places):
                continue
            there = state.at({slot: arguments[place] for place, slot in route.slots}, 0) if route.slots else state
            moved = [(route.ranges[x], value) for x, value in there.moved.items() if x in route.ranges]
            moved += [(route.ranges[x], self(x)(there)) for x in route.fixed]
            if all(where.holds(x) for where, x in moved) and all(self.holds(c, there) for c in route.given):
                return source, there
            is_near = source.step.rule is None or not any(where.excludes(x) for where, x in moved)
            if is_near and all(self.holds(condition, there) for condition in route.closed):
                if source is self.plan.candidate:
                    return source, there
                carried.append((source, there))
        chosen = min(carried, key=lambda pair: pair[0].step.rule is not None, default=None)
        # At the end of a domain an integral need not be its limit, as that of a density that shrinks to a point is not.
        state.world.is_ambiguous |= chosen is not None and chosen[0].value.has(sp.Integral)
        return chosen

    def _by(self, source: Source, state: State) -> arb:
        value, accuracy = self(source.value), state.world.accuracy
        if source.how in (How.FORMULA, How.FIXED):
            return value(state.origin if source.how is How.FIXED else state)

        key = _key(source.head)

        def within_its_conditions(changed: dict[Any, arb]) -> arb:
            there = state.at(changed)
            given = (c.closed() if source.how is How.FLOW else c for c in source.given)
            if any(self.holds(condition, there) is False for condition in given):
                raise Outside
            return value(there)

        if source.how is How.ROOT:
            where = self.range(source.head)
            if where.integer:
                raise Unresolved
            which = state.world.draw.number
            if where.is_complex:
                return complex_root(lambda z: within_its_conditions({key: z}), which, accuracy)
            return methods.root(
                lambda x: as_real(within_its_conditions({key: x})), where.low, where.high, which, accuracy
            )
        along = self(source.along)
        if source.start is None:
            start, first = along(state.origin), self._drawn(source.head, state.world)
        else:
            start, first = (self(side)(state) for side in source.start)
        # The solver finds a jump by itself, but not one that lies exactly on the end of a leg.
        has_jumps = self._written_out(source.value).has(*JUMPING)
        end, marks = along(state), [] if has_jumps else self._marks(source.value, {source.along, source.head})(state)
        state.world.has_searched = True
        # A step of the solver may pass over a narrow pulse, but not over the end of a leg.
        stops = sorted((mark for mark in marks if start < mark < end or end < mark < start), key=float)
        for stop in (*(stops if start < end else stops[::-1]), end):
            first = methods.flow(
                lambda x, y: as_real(within_its_conditions({source.along: x, key: y})), start, first, stop, accuracy
            )
            start = stop
        return first

    def _moving(self, body: Expr, variables: Sequence[sp.Symbol]) -> Callable[[State], State]:
        """What prepares a state for moving the variables in the body. It pins the symbols in `holding=`.

        A variable, or a held symbol that follows one, may be made of quantities that the body uses too. One of those
        would have to move, and the model moves none. If the body uses them all, it has no value here.
        """
        plan, moved = self.plan, set(variables)
        held = by_name(x for x in plan.statement.holding - moved if plan.behind(x) & moved)
        fixed = moved | plan.statement.holding
        used = {head for head, _ in mentions(body)} - fixed
        used |= set().union(*(plan.behind(head) for head in used if not plan.behind(head) & moved))
        made_of = [{x for x in plan.behind(head) - fixed if x not in plan.sources} for head in (*variables, *held)]
        values = [self(x) for x in held]
        # A tie that the plan does not follow holds at the model's point, and not as the variable leaves it.
        sources = sp.Tuple(*by_name(head for head in plan.reach(body) if isinstance(head, sp.Symbol)))
        ties = plan.statement.ties(sources, moved)
        lost = [tie for tie in ties if tie.quantity in used and not plan.behind(tie.quantity) & moved]

        def prepare(state: State) -> State:
            if any(parts and parts <= used for parts in made_of) or any(not tie.is_open for tie in lost):
                raise Unresolved
            state.world.is_ambiguous |= any(tie.is_open for tie in ties) or any(parts & used for parts in made_of)
            return state.at({x: value(state) for x, value in zip(held, values, strict=True)}, 0) if held else state

        return prepare

    def _derivative(self, node: Expr) -> Value:
        *inner, (x, order) = node.variable_count
        if not (x.is_Symbol and order.is_Integer) or x.is_integer:
            raise NoValue(f"{node} cannot be evaluated")
        body, place = self(sp.Derivative(node.expr, *inner) if inner else node.expr), self(x)
        prepare = self._moving(node.expr, [x])

        def differentiate(state: State) -> arb:
            state = prepare(state)
            centre = place(state)
            # A complex variable moves parallel to the real axis.
            along = abs(centre).mid() if isinstance(centre, acb) else centre
            offset = centre.mid() - along if isinstance(centre, acb) else None
            slope = self._linear(
                lambda f: methods.derivative(f, along, int(order), state.world.accuracy),
                lambda value: body(state.at({x: value if offset is None else value + offset})),
            )
            return methods.widened(slope, 2**10 * slope * centre.rad() / centre) if centre.rad() > 0 else slope

        return differentiate

    def _substituted(self, node: Expr) -> Value:
        body, points = self(node.expr), [self(point) for point in node.point]
        prepare = self._moving(node.expr, node.variables)

        def substituted(state: State) -> arb:
            state = prepare(state)
            return body(state.at({x: point(state) for x, point in zip(node.variables, points, strict=True)}))

        return substituted

    def _limit(self, node: Expr) -> Value:
        body, x, point, side = self(node.args[0]), node.args[1], node.args[2], str(node.args[3])
        prepare = self._moving(node.args[0], [x])

        def approached(state: State) -> arb:
            state = prepare(state)
            # The point is taken again at each precision, or its rounding would swamp the distance from it.
            end, accuracy = self(point)(state), state.world.accuracy
            if not end.is_finite():
                return self._linear(
                    lambda f: methods.limit(f, end, side, accuracy), lambda far: body(state.at({x: far}))
                )
            return self._linear(
                lambda f: methods.limit(f, arb(0), side, accuracy),
                lambda step: body(state.at({x: self(point)(state) + step})),
            )

        return approached

    def _written_out(self, body: Expr) -> sp.Tuple:
        """The body with the formulas of all that it depends on."""
        sources = (source for head in self.plan.reach(body) for source in self.plan.sources.get(head, ()))
        return sp.Tuple(body, *(source.parts for source in sources))

    def _marks(self, body: Expr, variables: set[Any]) -> Callable[[State], list[arb]]:
        """Where a peak or a kink of the body is likely: its constants, its symbols and its sums' zeros."""
        numbers = sorted(number for number in self._written_out(body).atoms(sp.Rational) if abs(number) > 2)
        numbers = list(dict.fromkeys([*numbers[:6], *numbers[-2:]]))
        symbols = (x for x in by_name(body.free_symbols - variables) if not self.plan.behind(x) & variables)
        zeros = [zero for x in variables if isinstance(x, sp.Symbol) for zero in _zeros(self._written_out(body), x)]
        zeros = sorted({zero for zero in zeros if not self.plan.reach(zero) & variables}, key=sp.default_sort_key)
        marked = dict.fromkeys((*numbers, *(-number for number in numbers), *symbols, *zeros[:_MOST_ZEROS]))
        places = [self(mark) for mark in marked]

        def marks(state: State) -> list[arb]:
            found = []
            for place in places:
                with suppress(ArithmeticError):
                    found.append(place(state))
            return [mark for mark in found if isinstance(mark, arb)]

        return marks

    def _over_a_range(self, node: Expr) -> Value:
        *inner, outer = node.limits
        if len(outer) != 3:
            raise NoValue(f"{node} cannot be evaluated")
        x, low, high = outer[0], self(outer[1]), self(outer[2])
        body = self(node.func(node.function, *inner) if inner else node.function)
        marks, has_cases = self._marks(node.function, {x}), self._written_out(node.function).has(*JUMPING, *KINKED)
        prepare = self._moving(node.function, [x])

        def total(state: State) -> arb:
            state = prepare(state)

            def term(value: arb) -> arb:
                return body(state.at({x: value}))

            first, last, accuracy = low(state), high(state), state.world.accuracy
            state.world.has_searched |= isinstance(node, sp.Integral) or not last.is_finite()
            if isinstance(node, sp.Integral):
                places = [] if inner else marks(state)
                return self._linear(lambda f: integral(f, first, last, places, accuracy), term)
            if first.is_integer() and isinstance(node, sp.Sum) and last == arb.pos_inf():
                # Going on past the marks is slow, so without cases that waits until a disagreement is confirmed.
                beyond = marks(state) if has_cases or accuracy is not USUAL else []
                return self._linear(lambda f: methods.series(f, int(first.unique_fmpz()), beyond, accuracy), term)
            if not (first.is_integer() and last.is_integer() and last - first < _LONGEST_SUM):
                raise Unresolved
            terms = [term(arb(k)) for k in range(int(first.unique_fmpz()), int(last.unique_fmpz()) + 1)]
            return reduce(operator.add, terms, arb(0)) if isinstance(node, sp.Sum) else math.prod(terms, start=arb(1))

        return total
