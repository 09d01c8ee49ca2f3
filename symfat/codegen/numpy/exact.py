"""A kernel's derived formula as Python, for the slow path. `f` holds the functions of one arithmetic."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from symfat.formulas.data.elements import REDUCTIONS, Element
from symfat.symbolic.functions import definition_of
from symfat.symbolic.relations import Relation
from symfat.symbolic.special import BY_FUNCTION, Entry
from symfat.symbolic.substitution import outermost


def _is_primitive(node: Expr) -> bool:
    return node.func in BY_FUNCTION and bool(BY_FUNCTION[node.func].mp)


def _in_primitives(expression: Expr) -> Expr:
    def opened(node: Expr) -> Expr:
        cases = isinstance(node, sp.Heaviside)
        body = node.rewrite(sp.Piecewise, deep=False) if cases else None if _is_primitive(node) else definition_of(node)
        return node if body is None else _in_primitives(body)

    return expression.replace(lambda node: isinstance(node, sp.Function), opened)


def functions_in(expression: Expr) -> Iterator[Entry]:
    plain = _in_primitives(expression)
    yield from (BY_FUNCTION[call.func] for call in plain.atoms(sp.Function) if _is_primitive(call))
    yield from (BY_FUNCTION[sp.sqrt], BY_FUNCTION[sp.Pow])


def is_higher(entry: Entry) -> bool:
    """Whether it is beyond the elementary functions, and so slow at the highest precisions."""
    return ".elementary." not in entry.function.__module__ and entry.function not in (sp.sqrt, sp.Pow)


def exact_source(expression: Expr, names: dict[sp.Symbol, str], firsts: Mapping[sp.Symbol, int] | None = None) -> str:
    """`firsts` has the index of each array's first element."""
    return _written(_in_primitives(expression), names, firsts or {}, {})


def _written(node: Any, names: dict[sp.Symbol, str], firsts: Mapping[sp.Symbol, int], keys: dict[Expr, int]) -> str:
    """`keys` numbers the sums and products that depend on no index, which are computed once."""

    def write(part: Any) -> str:
        return _written(part, names, firsts, keys)

    if isinstance(node, Element):
        return f"_exact_element({names[node.args[0]]}, {write(node.args[1] - firsts[node.args[0]])})"
    if isinstance(node, REDUCTIONS):
        body, (index, low, high) = outermost(node)
        moves = any(names[symbol].startswith("i") for symbol in node.free_symbols)
        key, name = None if moves else keys.setdefault(node, len(keys)), f"i{len(names)}"
        term = f"lambda {name}: {_written(body, names | {sp.Dummy(): name, index: name}, firsts, keys)}"
        return f"_exact_loop(f, {key}, {isinstance(node, sp.Product)}, {term}, {write(low)}, {write(high)})"
    if node.is_Symbol:
        return names[node]
    if node.is_Rational:
        return f'f["number"]({node.p}{f", {node.q}" * (node.q != 1)})'
    if node.is_Atom and isinstance(node, Expr):
        return (
            f'f["constant"]("{node}")'
            if node.is_finite
            else f'f["number"](1) * {"-" * bool(node.is_extended_negative)}np.inf'
        )
    if node.is_Add:
        return "(" + " + ".join(sorted(map(write, node.args))) + ")"
    if node.is_Mul:
        # A quotient is exact where it is a whole number, and a product with a reciprocal is not.
        divisors = [factor.base for factor in node.args if factor.is_Pow and factor.exp == -1]
        divisors += [sp.Integer(factor.q) for factor in node.args if factor.is_Rational and factor.q != 1]
        factors = [sp.Integer(f.p) if f.is_Rational else f for f in node.args if not (f.is_Pow and f.exp == -1)]
        return "(" + " / ".join([" * ".join(sorted(map(write, factors))) or "1", *sorted(map(write, divisors))]) + ")"
    if node.is_Pow:
        return _power(node, write(node.base), write(node.exp))
    if isinstance(node, sp.Max | sp.Min):
        sign = "-" if isinstance(node, sp.Min) else ""
        return f"({sign}_largest({', '.join(sorted(sign + write(part) for part in node.args))}))"
    if isinstance(node, sp.Piecewise):
        cases = [f"{write(piece.expr)} if {write(piece.cond)} else " for piece in node.args]
        return f"({''.join(cases)}_within(-1, 0, 0))"
    if isinstance(node, sp.Rel):
        relation = Relation.of(node)
        tests = (f"{write(r.left)} {r.op} {write(r.right)}" for r in (relation, relation.negated()))
        return f"_holds({', '.join(tests)})"
    if isinstance(node, sp.And | sp.Or):
        return "(" + (" and " if isinstance(node, sp.And) else " or ").join(sorted(map(write, node.args))) + ")"
    if isinstance(node, sp.logic.boolalg.Boolean):
        return str(bool(node)) if node.is_Atom else write(node.to_nnf())
    entry, arguments = BY_FUNCTION[node.func], list(map(write, node.args))
    if entry.only_there and entry.smooth:
        low, high = (repr(float(end)).replace("inf", "np.inf") for end in entry.smooth)
        arguments[-1] = f"_within({arguments[-1]}, {low}, {high})"
    return f'f["{entry.name}"]({", ".join(arguments)})'


def _power(node: Expr, base: str, exponent: str) -> str:
    if node.exp.is_Integer:
        # Arb's power of a ball around 0 is NaN.
        return f"({base} * {base})" if node.exp == 2 and len(base) < 200 else f"({base}) ** {node.exp}"
    if node.exp == sp.S.Half:
        return f'f["sqrt"](_within({base}, 0.0, np.inf))'
    return f'f["pow"]({f"_within({base}, 0.0, np.inf)" if node.exp.is_Rational else base}, {exponent})'
