"""Which of a document's equations bear on a link, and the link with their values put in."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.manuscripts.dependence import put_as_text
from symfat.manuscripts.links import Equation
from symfat.symbolic.quantities import calls_in, heads
from symfat.symbolic.relations import Relation

_DEEPEST = 6
_MOST_OPERATIONS = 2000


def named(equation: Equation) -> object:
    """The symbol or function that a definition is about."""
    side = equation.claim.left
    while isinstance(side, sp.Derivative | sp.Subs):
        side = side.expr
    return side.func if isinstance(side, AppliedUndef) else side


def variables_of(equation: Equation) -> tuple[sp.Symbol, ...]:
    """The arguments for which a function's definition holds at any value. K(a_c) = K_c has none."""
    calls = calls_in(equation.claim.left)
    if len(calls) != 1 or isinstance(equation.claim.left, sp.Subs):
        return ()
    arguments = calls[0].args
    is_general = len(set(arguments)) == len(arguments) and set(arguments) <= equation.claim.right.free_symbols
    return tuple(arguments) if is_general else ()


def taken_elsewhere(claim: Relation, used: Sequence[Equation]) -> Iterator[tuple[Equation, sp.Symbol, Expr]]:
    """Each definition that is used at another argument than it was printed with, with that variable and argument.

    Nothing in w(L) = PL³/3 says whether it is the whole function or its value at one point.
    """
    calls = sp.Tuple(*claim.sides, *(equation.claim.right for equation in used)).atoms(AppliedUndef)
    for equation, call in itertools.product(used, sorted(calls, key=str)):
        if call.func == named(equation):
            pairs = zip(variables_of(equation), call.args, strict=False)
            yield from ((equation, own, other) for own, other in pairs if own.name != getattr(other, "name", ""))


def bearing_on(claim: Relation, equations: Sequence[Equation]) -> list[Equation]:
    """The definitions of what is in the claim, at any remove."""
    reached = heads(*claim.sides)
    while True:
        found = [equation for equation in equations if equation.defines and named(equation) in reached]
        more = reached.union(*(heads(equation.claim.right) for equation in found))
        if more == reached:
            return found
        reached = more


def _put(side: Expr, equation: Equation) -> Expr:
    name, value = equation.claim.sides
    variables = variables_of(equation)
    if not variables:
        return put_as_text(side, name, value) if name.is_Symbol else side.xreplace({name: value})
    function = named(equation)

    def at(arguments: Sequence[Expr]) -> Expr:
        return value.subs(dict(zip(variables, arguments, strict=True)), simultaneous=True)

    if isinstance(name, AppliedUndef):
        return side.replace(lambda node: node.func == function, lambda call: at(call.args))

    def is_the_derivative(node: Expr) -> bool:
        is_alike = isinstance(node, sp.Derivative) and node.expr.func == function
        return is_alike and node == name.xreplace(dict(zip(variables, node.expr.args, strict=True)))

    return side.replace(is_the_derivative, lambda node: at(node.expr.args))


def _undoes(one: Equation, other: Equation) -> bool:
    """Whether each gives its name in terms of the other's, as an equation and its solution do."""
    return bool(one.claim.right.has(other.claim.left) and other.claim.right.has(one.claim.left))


def written_out(claim: Relation, definitions: Sequence[Equation]) -> tuple[Relation, tuple[Equation, ...]]:
    """The claim with the definitions put in, each name by the first that gives it, and those that were used."""
    used: list[Equation] = []
    for _ in range(_DEEPEST):
        before = claim
        for equation in definitions:
            if any(_undoes(equation, other) for other in used):
                continue
            try:
                changed = claim.map(partial(_put, equation=equation))
            except (ValueError, TypeError):
                # The name is the variable of a derivative or an integral here.
                continue
            if changed != claim and sum(map(sp.count_ops, changed.sides)) < _MOST_OPERATIONS:
                claim = changed
                used += [equation] if equation not in used else []
        if claim == before:
            break
    return claim, tuple(used)


def selections(claim: Relation, definitions: Sequence[Equation]) -> Iterator[list[Equation]]:
    """Sets of definitions to put in, the likeliest first. The latest for a name is preferred.

    A step usually replaces the names that only one of its sides has, and leaves those that both have.
    """
    latest = list(definitions[::-1])
    left, right = (heads(side) for side in claim.sides)
    only_left = [equation for equation in latest if named(equation) not in right]
    not_shared = [equation for equation in latest if named(equation) not in left & right]
    yield []
    yield from ([equation] for equation in not_shared)
    yield from ([e for e in only_left if named(e) in left], only_left, not_shared, latest)
    yield from ([equation, *others] for others in (not_shared, latest) for equation in others[1:])
    yield from ([equation] for equation in latest)
    yield from map(list, itertools.combinations(latest, 2))
