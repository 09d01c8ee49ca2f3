"""Which symbols vary with the variable of an integral, a sum, a limit or a derivative."""

from collections.abc import Collection, Iterator, Sequence

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.manuscripts.notation import LOG_OF_THE_BASE
from symfat.symbolic.relations import Relation, by_name

# The name of a symbol, and that of a variable on which it depends.
Dependence = tuple[str, str]


def held_constant(claim: Relation) -> Iterator[tuple[sp.Symbol, sp.Symbol]]:
    """Each symbol under an operator, with that operator's variable. In dy/dx, y is not held constant."""
    for node in (node for side in claim.sides for node in sp.preorder_traversal(side)):
        if isinstance(node, sp.Limit):
            variables = [node.args[1]]
        elif isinstance(node, sp.Integral | sp.Sum | sp.Product | sp.Subs | sp.Derivative):
            variables = [] if isinstance(node, sp.Derivative) and node.expr.is_Symbol else node.variables
        else:
            continue
        for symbol in by_name(node.args[0].free_symbols - {*variables, LOG_OF_THE_BASE}):
            yield from ((symbol, variable) for variable in variables if not symbol.is_Dummy)


def dependences(claims: Sequence[Relation], equations: Sequence[Relation]) -> set[Dependence]:
    """What a document shows to depend on what, at any remove.

    A derivative, a call or a dot in the `claims` shows it, and so does an equation with one symbol on its left.
    """
    direct: dict[str, set[str]] = {}
    for left, right in (equation.sides for equation in equations):
        if len(left.free_symbols) == 1 and not left.has(AppliedUndef) and not left.free_symbols & right.free_symbols:
            (name,) = left.free_symbols
            direct.setdefault(name.name, set()).update(symbol.name for symbol in right.free_symbols)
    written = sp.Tuple(*(side for claim in claims for side in claim.sides))
    for derivative in written.atoms(sp.Derivative):
        if derivative.expr.is_Symbol:
            direct.setdefault(derivative.expr.name, set()).update(x.name for x in derivative.variables)
    for call in written.atoms(AppliedUndef):
        direct.setdefault(call.func.name, set()).update(x.name for x in call.args if x.is_Symbol)
    for symbol in filter(_is_a_rate, written.free_symbols):
        direct.setdefault(symbol.name.replace("ddot", "dot").replace("dot", ""), set()).add("t")
    found = set()
    for name, reached in direct.items():
        while more := {x for other in reached for x in direct.get(other, ())} - reached:
            reached = reached | more
        found |= {(name, variable) for variable in reached}
    return found


def _is_a_rate(symbol: sp.Symbol) -> bool:
    return bool(symbol.name.partition("_")[0].endswith("dot"))


def varying(claim: Relation, known: Collection[Dependence]) -> dict[sp.Symbol, list[sp.Symbol]]:
    """The symbols that the claim holds constant although they may vary, each with its variables."""
    found: dict[sp.Symbol, list[sp.Symbol]] = {}
    for symbol, variable in dict.fromkeys(held_constant(claim)):
        is_marked = _is_a_rate(symbol) or variable.name in symbol.name.partition("_")[2].split(",")
        if is_marked or (symbol.name, variable.name) in known:
            found.setdefault(symbol, []).append(variable)
    return found


def as_functions(claim: Relation, symbols: dict[sp.Symbol, list[sp.Symbol]]) -> Relation:
    """The claim with an unknown function of its variables for each of the symbols."""
    calls = {
        symbol: sp.Function(symbol.name, nargs=len(variables), interval=sp.S.Reals, real=True)(*variables)
        for symbol, variables in symbols.items()
    }
    for symbol, call in calls.items():
        claim = Relation(put_as_text(claim.left, symbol, call), claim.op, put_as_text(claim.right, symbol, call))
    return claim


def put_as_text(node: Expr, name: sp.Symbol, value: Expr) -> Expr:
    """Put a value in as a reader would, so that an operator's variable also binds the value's symbol of that name."""
    if node == name:
        return value
    if not node.has(name):
        return node
    if isinstance(node, sp.Limit | sp.Integral | sp.Sum | sp.Product | sp.Subs | sp.Derivative):
        bound = {x.name: x for x in ([node.args[1]] if isinstance(node, sp.Limit) else node.variables)}
        if name in bound.values():
            return node.subs(name, value) if name in node.free_symbols else node
        inner = value.xreplace({x: bound[x.name] for x in value.free_symbols if x.name in bound})
        return node.func(put_as_text(node.args[0], name, inner), *(put_as_text(x, name, value) for x in node.args[1:]))
    return node.func(*(put_as_text(part, name, value) for part in node.args))
