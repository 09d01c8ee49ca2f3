"""One step with nothing left implicit: which quantities vary under each operator in it, and which are held.

Derivatives, integrals, sums, products, limits and `Subs` all take their meaning from here.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.symbolic.dependence import Dependence, Motion
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.first_format import may_be_set_aside
from symfat.symbolic.model import Equation, Role, earlier_steps, equations_for, solutions
from symfat.symbolic.open_forms import new_symbol
from symfat.symbolic.quantities import calls_in, coordinates, head_of, heads
from symfat.symbolic.relations import by_name
from symfat.symbolic.rules import Solving, TransformingDensity, unknown_of
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import OPERATORS, RANGED, outermost, own_variables, rebound, substitute
from symfat.text import listed


@dataclass(frozen=True)
class Tie:
    """`quantity` moves with `variable` through the step `label`, which is empty if no assumption says how.

    If the tie `is_open`, there is another reading, under which the quantity stays fixed.
    """

    quantity: Expr
    variable: sp.Symbol
    label: str
    is_open: bool

    @property
    def advice(self) -> str:
        """What to change, where the tie stops a rule."""
        if not self.label:
            return f"{self.quantity} has a derivative in {self.variable}. Declare it as a function of {self.variable}."
        return (
            f"{self.quantity} depends on {self.variable} through ({self.label}). Add a step to the rule that "
            f"gives {self.quantity}, or use another symbol for what varies here."
        )


def statement_of(paper: Derivation, step: Step) -> "Statement":
    """The statement of a step of `paper`, or of an erratum."""
    # In a notebook, a derivation grows between one verdict and the next.
    return _statement_of(paper, len(paper.by_label) + len(paper.kernels), step)


@lru_cache(maxsize=2048)
def _statement_of(paper: Derivation, count: int, step: Step) -> "Statement":
    return Statement(paper, step)


class Statement:
    """A derivation as one of its steps sees it."""

    def __init__(self, paper: Derivation, step: Step) -> None:
        self.paper = paper
        self.step = step
        # A copy, since a bound variable that gets a new name is added to it.
        self.quantities = dict(paper.quantities)
        self.holding = frozenset(step.holding)
        self._motions: dict[frozenset[sp.Symbol], tuple[Motion, Motion]] = {}

    @cached_property
    def equations(self) -> list[Equation]:
        """The assumptions in force, each in its roles."""
        return equations_for(self.paper, self.step)

    @cached_property
    def assumptions(self) -> list[Step]:
        """Every assumed step, earlier or later."""
        return [step for step in self.paper.steps if step.rule is None]

    @cached_property
    def earlier(self) -> list[Step]:
        """The steps before this one."""
        return list(earlier_steps(self.step, self.paper.steps))

    @cached_property
    def firm_equations(self) -> list[Equation]:
        """The equations that no reading of the step can leave out."""
        loose = may_be_set_aside(self.equations, self.step, self.paper.steps, self.quantities)
        return [equation for equation in self.equations if equation not in loose]

    def definitions(self, but: Collection[Expr] = ()) -> list[Equation]:
        """The firm equations that give a value outright, other than those for the targets in `but`."""
        return [
            e for e in self.firm_equations if e.role is Role.DEFINITION and e.step.rule is None and e.target not in but
        ]

    def about(self, head: Any) -> list[Equation]:
        """The equations that define or restrict a symbol or function."""
        return [equation for equation in self.equations if equation.head == head]

    def reach(self, equation: Equation) -> set[Any]:
        """The quantities of an equation, and all that they may depend on."""
        return self._graphs[1].reach(equation.parts, equation.slots)

    @property
    def contents(self) -> tuple[list[Equation], ...]:
        """Every equation that it takes from the derivation, by group. With the step, they decide all that it says."""
        certain = [equation for equation, is_certain in self._implied if is_certain]
        possible = [equation for equation, _ in self._implied]
        return self.equations, self.firm_equations, certain, possible, list(self._solved_elsewhere())

    @cached_property
    def _implied(self) -> list[tuple[Equation, bool]]:
        return list(self._implied_by_operators())

    @cached_property
    def _graphs(self) -> tuple[Dependence, Dependence]:
        """What certainly depends on what, and what may."""
        every, firm, certain, possible, solved = self.contents
        own = [*self._conditions_on_slopes(), *self._stationary_points()]
        firm, every = ([equation for equation in group if equation not in own] for group in (firm, every))
        in_question = self._in_question()
        return Dependence([*firm, *certain], in_question), Dependence([*every, *possible, *solved], in_question)

    @cached_property
    def solved(self) -> Step:
        """The equation that the step solves for its unknown. Only a step with that rule has one."""
        own = (equation for step, equation, _ in solutions(self.paper, self.step) if step is self.step)
        return next(own, self.step.premises[0])

    def _conditions_on_slopes(self) -> list[Equation]:
        """The listed equations such as dU/da = 0, which cannot also say what moves in their own derivative.

        If anything else in the step moves the same variable, they tie it as usual.
        """
        listed = (e for e in self.equations if e.step in self.step.premises and e.step.claim.gap.has(sp.Derivative))
        found = [equation for equation in listed if equation.role in (Role.CONSTRAINT, Role.SOLVED)]
        own = {equation.step for equation in found}
        others = (step for step in (self.step, *self.step.premises) if step not in own)
        rates = (rate for step in own for rate in step.claim.gap.atoms(sp.Derivative))
        return found if found and _moved_in(others).isdisjoint(x for rate in rates for x in rate.variables) else []

    def _stationary_points(self) -> list[Equation]:
        """The solved equations such as dC/dT = 0 that only name a point on the slopes which this step takes.

        They tie nothing in those slopes, unless the step puts in their solution and differentiates anew.
        """
        used, written = self.step.ancestors(), _operators_in((self.step, *self.step.premises))
        # A sum over data moves only its index, on which no optimum depends.
        tied = {x for e in self.equations if e.role is Role.SOLVED for x in e.parts.free_symbols}
        nodes = {n for n in written if not isinstance(n, sp.Sum | sp.Product) or tied.intersection(n.variables)}
        conditions = [e for e in self.equations if e.role is not Role.DEFINITION]
        rates = {rate for equation in conditions for rate in equation.step.claim.gap.atoms(sp.Derivative)}
        found = []
        for equation in (e for e in conditions if nodes and e.role is Role.SOLVED):
            own = equation.step.claim.gap.atoms(sp.Derivative)
            # The conditions for one optimum in several variables hold each other's variables fixed.
            operands = {rate.expr for rate in own}
            variables = {x for rate in rates if rate.expr in operands for x in rate.variables}
            others = {n for n in nodes if not (n.is_Derivative and n.expr in operands and {*n.variables} <= variables)}
            if equation.step in used:
                slopes = {p.lhs for p in self.step.premises if p.rule and equation.step not in p.ancestors()}
                is_a_point = not others and nodes <= slopes
            else:
                is_written_out = self.step.lhs.is_Derivative and {*equation.step.claim.sides} == {self.step.rhs, 0}
                is_the_variable = is_written_out or any(equation.target in rate.variables for rate in own)
                is_a_point = not others or (is_the_variable and _variables_of(others) == {equation.target})
            if is_a_point:
                found.append(equation)
        return found

    def _in_question(self) -> list[Step]:
        """The equations that the rule itself keeps true: the one it solves, or those of a density's old variable."""
        rule = self.step.rule
        if isinstance(rule, TransformingDensity) and rule.is_well_formed(self.step):
            old = self.quantities[rule.density.func].variables[0]
            is_absent = old != rule.variable and not rule.density.has(old)
            return [e.step for e in self.equations if is_absent and old in e.parts.free_symbols - e.slots]
        return [self.solved] if isinstance(rule, Solving) else []

    def _implied_by_operators(self) -> Iterator[tuple[Equation, bool]]:
        """An assumption that differentiates what seems constant says that a symbol in it is not.

        So does one that takes its limit, its value at a point, or its integral or sum over an endless range. The
        dependence is certain if only one symbol can be meant.
        """
        graph = Dependence(self.equations)
        for step in (*self.earlier, self.step, *(equation.step for equation in self.equations)):
            for body, x in _needing_dependence(step):
                symbols = by_name(body.free_symbols - {x})
                if body.is_Symbol or not any(x in graph.inputs(head) for head in heads(body)):
                    # A derived step only shows that its author takes the symbol to vary.
                    origin = step if step.rule is None else replace(step, label="")
                    for symbol in symbols:
                        yield Equation(origin, Role.LONE_SIDE, sp.Tuple(x), symbol), len(symbols) == 1

    def _solved_elsewhere(self) -> Iterator[Equation]:
        """A definition that an earlier step solves for another symbol may be meant that way round."""
        used = {self.step, *self.step.ancestors()}
        definitions = {e.step for e in self.equations if e.role is Role.DEFINITION and not e.step.is_definition}
        for step in self.earlier:
            is_unused = isinstance(step.rule, Solving) and step not in used and step.premises[0] in definitions
            if is_unused and (unknown := unknown_of(step)) and unknown[0].is_Symbol:
                yield Equation(step.premises[0], Role.LONE_SIDE, sp.Tuple(step.rhs), unknown[0])

    def _motion(self, variables: Iterable[sp.Symbol]) -> tuple[Motion, Motion]:
        """The motion under the certain dependences, and under the possible ones."""
        key = frozenset(variables)
        if key not in self._motions:
            others = coordinates(self.step.claim, self.quantities)
            certain, possible = (Motion(graph, key, self.holding, others) for graph in self._graphs)
            self._motions[key] = certain, possible
        return self._motions[key]

    def ties(self, expression: Expr, variables: Iterable[sp.Symbol]) -> list[Tie]:
        """The parts of the expression that move, or may move, with the variables without showing it."""
        variables = by_name(variables)
        certain, possible = self._motion(variables)
        found = []
        for part in (*by_name(expression.free_symbols - set(variables)), *calls_in(expression)):
            head = head_of(part)
            if (label := possible.step_that_may_move(head)) is None:
                continue
            firm_label = certain.step_that_may_move(head)
            cause = next((x for x in variables if self._motion([x])[1].step_that_may_move(head) is not None), None)
            is_open = firm_label is None or certain.can_hold([head])
            found.append(Tie(part, cause or variables[0], label if is_open else firm_label or "", is_open))
        return found

    def require_a_reading(self, held: Iterable[Tie], variables: Iterable[sp.Symbol]) -> None:
        """Refuse to hold these quantities, and those in `holding=`, if the equations let them not all stay."""
        held, variables = list(held), by_name(variables)
        if self._motion(variables)[0].can_hold(head_of(tie.quantity) for tie in held):
            return
        names = dict.fromkeys([*(tie.quantity for tie in held), *by_name(self.holding - set(variables))])
        through = f" by ({held[0].label})" if held else " by the assumptions"
        raise DoesNotApply(
            f"As {listed(variables)} varies,{through} {listed(names)} cannot {'all ' if len(names) > 1 else ''}stay "
            "fixed. Solve that equation for one of them and list the result, or hold fewer symbols."
        )

    def held(self, expression: Expr, variables: Iterable[sp.Symbol]) -> set[sp.Symbol]:
        """The symbols that stay fixed as the variables move in the expression.

        They are its own, and those that share a definition with one of them and a variable.
        """
        variables = set(variables)
        own = expression.free_symbols - variables
        found = {symbol for symbol in own if symbol in self.quantities}
        for equation in (e for e in self.firm_equations if e.step not in self._in_question()):
            symbols = set(equation.parts.free_symbols - equation.slots)
            if equation.role is Role.DEFINITION and symbols & variables and symbols & own:
                found |= {x for x in symbols - variables if self._motion(variables)[1].step_that_may_move(x) is None}
        moving = {tie.quantity for tie in self.ties(expression, variables) if not tie.is_open}
        return (found | self.holding) - variables - moving

    def depends(self, expression: Expr, variable: sp.Symbol) -> bool:
        """Whether the expression shows the variable, or certainly moves with it."""
        return variable in expression.free_symbols or any(not tie.is_open for tie in self.ties(expression, [variable]))

    def with_parameters_apart(self, node: Expr) -> Expr:
        """Rename the variable that an operator binds, if a function has a parameter of the same name.

        With f(t) = x t, the integral of f(x) over x runs over the argument of f, and leaves its parameter alone.
        """
        is_ranged = isinstance(node, RANGED)
        # The inner ones of nested integrals and sums get their turn when the body is rewritten.
        variables = own_variables(node)[-1:] if is_ranged else own_variables(node)
        for x in variables:
            body = outermost(node)[0] if is_ranged else node.args[0]
            if not (clashing := self.calls_with_parameter(body, x)):
                continue
            others = [tie for tie in self.ties(body, [x]) if tie.quantity not in clashing and not tie.is_open]
            if others:
                raise DoesNotApply(
                    f"{x} is both a parameter of {clashing[0].func} and what varies in {others[0].quantity}. Use "
                    "another symbol for the variable here."
                )
            taken = sp.Tuple(node, *(symbol for symbol in self.paper.quantities if isinstance(symbol, sp.Symbol)))
            renamed = new_symbol(f"{x.name}_", taken, **x.assumptions0)
            self.quantities[renamed] = self.quantities[x]
            node = rebound(node, x, renamed, substitute(body, {x: renamed}))
        return node

    def calls_with_parameter(self, body: Expr, x: sp.Symbol) -> list[Expr]:
        """The calls that have x in an argument, of functions that also have x for a parameter."""
        calls = [call for call in calls_in(body) if x in call.free_symbols]
        return [call for call in calls if x in self._graphs[0].inputs(call.func, frozenset([x]))]

    def require_one_reading(self) -> None:
        """Refuse a step that rests on two readings of one operator, such as slopes at fixed load and at fixed grip."""
        for condition in (equation.step for equation in self._conditions_on_slopes()):
            for result in (step for step in self.step.premises if condition in step.ancestors() and step.lhs.is_Symbol):
                if result.lhs not in (variables := _moved_in([condition])) and self._follows(result.rhs, variables):
                    raise DoesNotApply(
                        f"({condition.label}) holds {result.lhs} fixed in its derivative, and ({result.label}) would "
                        "let it move. List only one of them."
                    )
        steps = [step for step in (*self.step.ancestors(), self.step) if step.rule is not None]
        if not any(step.holding or isinstance(step.rule, Solving) for step in steps):
            return
        held_by: dict[tuple[sp.Symbol, Expr], Step] = {}
        moved_by: dict[tuple[sp.Symbol, Expr], Step] = {}
        for step in steps:
            for x, symbol, moves in statement_of(self.paper, step)._reading:
                (moved_by if moves else held_by).setdefault((x, symbol), step)
        for x, symbol in sorted(held_by.keys() & moved_by.keys(), key=str):
            raise DoesNotApply(
                f"({held_by[x, symbol].label}) holds {symbol} fixed as {x} varies, and ({moved_by[x, symbol].label}) "
                "lets it move, so their results do not go together. Give each reading symbols of its own."
            )

    def _follows(self, expression: Expr, variables: set[sp.Symbol]) -> bool:
        return bool(expression.free_symbols & variables or self.ties(expression, variables))

    @cached_property
    def _reading(self) -> list[tuple[sp.Symbol, Expr, bool]]:
        """For each operator on symbols in the step or its premises: its variable, a symbol, and whether that moves."""
        written = sp.Tuple(*(side for step in (self.step, *self.step.premises) for side in step.claim.sides))
        found = []
        for node in written.atoms(*OPERATORS):
            variables = node.variables if isinstance(node, sp.Derivative) else own_variables(node)
            for x in variables:
                operands = node.args[0].free_symbols - {x} - coordinates(self.step.claim, self.quantities)
                related = set().union(*(self._graphs[0].reach(operand) for operand in operands))
                symbols = sp.Tuple(*by_name(head for head in related - {x} if isinstance(head, sp.Symbol)))
                ties = {tie.quantity: tie for tie in self.ties(symbols, [x])}
                found += [(x, s, s in ties) for s in symbols if s not in ties or not ties[s].is_open]
        return found


def _moved_in(steps: Iterable[Step]) -> set[sp.Symbol]:
    """The variables of the operators in the steps."""
    return _variables_of(_operators_in(steps))


def _operators_in(steps: Iterable[Step]) -> set[Expr]:
    return set(sp.Tuple(*(side for step in steps for side in step.claim.sides)).atoms(*OPERATORS))


def _variables_of(nodes: Iterable[Expr]) -> set[sp.Symbol]:
    return {x for node in nodes for x in (node.variables if isinstance(node, sp.Derivative) else own_variables(node))}


@lru_cache(maxsize=4096)
def _needing_dependence(step: Step) -> list[tuple[Expr, sp.Symbol]]:
    """The operands in a step that would be pointless, or have no value, if they were constant in their variable."""
    found: list[tuple[Expr, sp.Symbol]] = []
    for node in sorted(sp.Tuple(*step.claim.sides).atoms(*OPERATORS), key=sp.default_sort_key):
        body = node.args[0]
        if body.has(AppliedUndef, *OPERATORS):
            continue
        if isinstance(node, sp.Derivative):
            if body.is_Symbol or (step.rule is None and not body.has(*node.variables)):
                found += [(body, x) for x in node.variables if x.is_Symbol]
        elif step.rule is None and isinstance(node, sp.Subs | sp.Limit):
            found += [(body, x) for x in own_variables(node) if not body.has(x)]
        elif step.rule is None and not isinstance(node, sp.Product):
            endless = (x for x, *ends in node.limits if any(end.is_infinite for end in ends))
            found += [(body, x) for x in endless if body.is_polynomial(x)]
    return found
