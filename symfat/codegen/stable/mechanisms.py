"""The general ways to restate a formula, each of which the search tries where it applies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.divided import Differences
from symfat.codegen.stable.library import in_the_targets_terms
from symfat.codegen.stable.saddle import saddle_point
from symfat.codegen.stable.shapes import Proposal, Signs, either, in_order, is_short, propose
from symfat.symbolic.functions import expm1, log1p, power_of_sum

Mechanism = Callable[[Expr, Signs], Iterator[Proposal]]


@dataclass(frozen=True)
class Variant:
    """It equals the formula if each pair `to_prove` is equal."""

    expression: Expr
    identities: tuple[str, ...] = ()
    to_prove: tuple[tuple[Expr, Expr], ...] = ()


def nearby_values(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """f(x + h) - f(x). The divided form is for where the two are close, and may be worse elsewhere."""
    terms = in_order(node) if node.is_Add else []
    for first, second in ((a, b) for a in terms for b in terms if a != b and not a.could_extract_minus_sign()):
        if sign(first) is not None and sign(first) == sign(second):
            continue
        for flipped in (False, True):
            differences = Differences(sign)
            found = -differences(-second, first) if flipped else differences(first, -second)
            if not differences.identities:
                continue
            rest = node - first - second
            yield Proposal(rest + found, differences.identities, differences.is_from_the_table)
            are_close = sp.Lt(2 * sp.Abs(first + second, evaluate=False), sp.Abs(first, evaluate=False), evaluate=False)
            if not flipped:
                yield Proposal(
                    rest + either(are_close, found, first + second),
                    differences.identities,
                    differences.is_from_the_table,
                )


def one_fraction(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """What cancels exactly among powers and quotients is cancelled beforehand."""
    if node.is_Add and is_short(node):
        # Functions are kept whole, since factoring would multiply their arguments out.
        calls = sorted(node.atoms(sp.Function), key=sp.default_sort_key)
        stand_ins = {call: sp.Symbol(f"#{place}", real=True) for place, call in enumerate(calls)}
        factored = sp.factor(node.xreplace(stand_ins)).xreplace({name: call for call, name in stand_ins.items()})
        if factored != node and factored.as_coeff_Mul()[1] != node:
            yield propose(factored, "a sum over one denominator, factored")


def near_one(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """A rounded 1 + small inside a logarithm or a power."""
    is_power = node.is_Pow and (not node.exp.is_number or abs(node.exp) > 8)
    if (isinstance(node, sp.log) or is_power) and not node.args[0].is_Atom and sign(node.args[0]) == 1:
        inner, differences = node.args[0], Differences(sign)
        small = differences(inner, sp.S.One)
        if small != inner - 1 or inner.is_Add:
            logarithm = log1p(small) if sign(small) == 1 else either(small > -sp.S.Half, log1p(small), sp.log(inner))
            result = sp.exp(node.exp * logarithm) if is_power else logarithm
            yield Proposal(result, [*differences.identities, "log(r) = log1p(r - 1)"], differences.is_from_the_table)
        if is_power and inner.is_Add and len(inner.args) == 2:
            yield propose(power_of_sum(*in_order(inner), node.exp), "a power, corrected for the rounding of its base")


def regrouped_exponentials(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """Exponents are added exactly beforehand, or not added at all."""
    if isinstance(node, sp.exp) and node.args[0].is_Add:
        yield propose(sp.Mul(*map(sp.exp, node.args[0].args)), "exp(a + b) = exp(a) exp(b)")
    exponentials = [factor for factor in sp.Mul.make_args(node) if isinstance(factor, sp.exp)]
    if len(exponentials) > 1:
        total = sp.Add(*(factor.args[0] for factor in exponentials))
        total = next((proposal.result for proposal in one_fraction(total, sign)), total)
        rest = sp.Mul(*(factor for factor in node.args if factor not in exponentials))
        yield propose(rest * sp.exp(total), "exp(a) exp(b) = exp(a + b), with the exponent factored")


def largest_term_outside(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """An exponential that dominates a sum comes out of it, where it can cancel against another."""
    if isinstance(node, sp.sinh | sp.cosh):
        u = node.args[0] if sign(node.args[0]) == 1 else None
        rest = None if u is None else -expm1(-2 * u) if isinstance(node, sp.sinh) else 1 + sp.exp(-2 * u)
        if rest is not None:
            yield propose(sp.exp(u) * rest / 2, "sinh(u) and cosh(u) with exp(u) taken outside")
    for term in in_order(node) if node.is_Add and len(node.args) == 2 else ():
        if isinstance(large := term.as_coeff_Mul()[1], sp.exp) and sign(large.args[0]) not in (0, -1):
            inside = sp.Add(*(sp.powsimp(other / large) for other in node.args))
            yield propose(sp.Mul(large, inside), "exp(u) + b = exp(u) (1 + b exp(-u))")


def by_signs(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """A sum that holds sign(u) may be a complement on one side of u = 0, where it can be taken as one."""
    for call in sorted(node.atoms(sp.sign), key=sp.default_sort_key)[:1] if node.is_Add else ():
        (u,) = call.args
        above, below, at = (in_the_targets_terms(node.xreplace({call: sp.S(k)}), sign) for k in (1, -1, 0))
        result = either(sp.Gt(u, 0, evaluate=False), above, either(sp.Lt(u, 0, evaluate=False), below, at))
        yield propose(result, "each sign as a case of its own")


_MECHANISMS: tuple[Mechanism, ...] = (
    by_signs,
    saddle_point,
    regrouped_exponentials,
    one_fraction,
    nearby_values,
    near_one,
    largest_term_outside,
)


def variants(source: Variant, sign: Signs) -> Iterator[Variant]:
    """First each mechanism at all its places at once, since a quotient needs both parts mended. Then one by one."""
    nodes = [n for n in dict.fromkeys(sp.preorder_traversal(source.expression, keys=True)) if _is_open(n)]
    singly: list[list[tuple[Expr, Proposal]]] = []
    seen = {source.expression}

    def applied(changes: list[tuple[Expr, Proposal]]) -> Iterator[Variant]:
        expression = source.expression.xreplace({node: proposal.result for node, proposal in changes})
        if expression not in seen and not expression.has(sp.nan, sp.zoo, sp.I):
            seen.add(expression)
            identities = (identity for _, proposal in changes for identity in proposal.identities)
            pairs = tuple((node, proposal.result) for node, proposal in changes if not proposal.is_from_the_table)
            yield Variant(expression, (*source.identities, *identities), pairs)

    for mechanism in _MECHANISMS:
        found = {node: proposals for node in nodes if (proposals := list(mechanism(node, sign)))}
        singly += [[(node, proposal)] for node, proposals in found.items() for proposal in proposals]
        yield from applied([(node, proposals[0]) for node, proposals in found.items()])
    for changes in singly:
        yield from applied(changes)


def _is_open(node: Expr) -> bool:
    return isinstance(node, Expr) and not (node.is_Atom or node.is_number)
