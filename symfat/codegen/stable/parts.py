"""The form of a kernel that holds integrals, sums or roots. Each is a `Part`, with forms of its own."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.codegen.stable import passes
from symfat.codegen.stable.choosing import least_lossy
from symfat.codegen.stable.data import form_over_data
from symfat.codegen.stable.forms import Part, StableForm
from symfat.codegen.stable.shapes import Signs, either
from symfat.codegen.stable.sizes import log_of_tail, log_size
from symfat.formulas import Argument, Formula
from symfat.numeric.tails import tails_of
from symfat.prover.algebra.decide import is_proved, is_zero
from symfat.prover.open_forms.cutting import in_simple_integrals
from symfat.symbolic.functions import log_share, pcfd
from symfat.symbolic.open_forms import OPEN, Root, new_symbol, open_parts
from symfat.symbolic.quantities import Domain, Quantity
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import outermost, substitute

_ZERO, _ONE, _HALF = sp.S.Zero, sp.S.One, sp.S.Half
# Where a function's form is measured, if its own variable has no bounds.
_SIZES = (sp.S(1e-9), _ONE, sp.S(1e6))
_TERMS = 10_000


def needs_parts(formula: Formula) -> bool:
    return formula.data is not None or bool(_source(formula).has(*OPEN))


def _source(formula: Formula) -> Expr:
    def is_an_integral(node: Expr) -> bool:
        return isinstance(node, pcfd) and Signs(formula.interior)(node.args[0], True) == -1

    source = formula.derived if formula.by_hand is None else formula.by_hand
    # The sides of a root's equation may yet be met by a sibling's form.
    roots = {root: root for root in source.atoms(Root)}
    return source.xreplace(
        roots | {call: _webers_integral(call) for call in source.atoms(pcfd) if is_an_integral(call)}
    )


def _webers_integral(call: Expr) -> Expr:
    """DLMF 12.5.1."""
    (order, z), t = call.args, new_symbol("t", call, positive=True)
    body = t ** (-order - 1) * sp.exp(-((t + z) ** 2) / 2)
    return sp.exp(z**2 / 4) / sp.gamma(-order) * sp.Integral(body, (t, 0, sp.oo))


def with_parts(formula: Formula, prefix: str = "") -> StableForm:
    """`prefix` begins the name of each part."""
    if formula.data is not None:
        return form_over_data(formula)
    if formula.by_hand is not None:
        passes.require_equal(formula, formula.by_hand)
    derived = in_simple_integrals(_source(formula), formula.interior)
    builder = _Builder(formula, derived, prefix)
    logged = {part for call in derived.atoms(sp.log) for part in open_parts(call)}
    outer = derived.xreplace({part: builder.stand_in(part, part in logged) for part in open_parts(derived)})
    form = passes.usual_form(replace(formula, derived=outer, base=None, by_hand=None))
    by_hand = ["a form given by hand"] * (formula.by_hand is not None)
    return replace(form, identities=(*by_hand, *form.identities), parts=tuple(builder.parts))


class _Builder:
    def __init__(self, formula: Formula, derived: Expr, prefix: str) -> None:
        self._formula, self._prefix = formula, prefix
        self._in_use = sp.Tuple(derived, *formula.symbols)
        self.parts: list[Part] = []

    def stand_in(self, node: Expr, is_logged: bool) -> Expr:
        if isinstance(node, Root):
            return self._root(node)
        body, (x, low, high) = outermost(node)
        if isinstance(node, sp.Sum):
            return self._sum(body, x, low, high, is_logged)
        d = new_symbol("d", self._in_use, positive=True)
        pieces = [(substitute(body, {x: place}), length) for place, length in _from_the_ends(body, d, low, high)]
        return sp.Add(*(self._integral(piece, d, length, is_logged) for piece, length in pieces))

    def _add(
        self,
        kind: str,
        x: sp.Symbol,
        operands: tuple[Expr, ...],
        forms: tuple[StableForm, ...],
        positive: bool,
        is_log: bool = False,
    ) -> Expr:
        stem = f"{self._prefix}{'log_' * is_log}{kind}"
        symbol = new_symbol(stem, self._in_use, real=True, **({"positive": True} if positive and not is_log else {}))
        self._in_use = sp.Tuple(*self._in_use, symbol)
        inner = {part: self.stand_in(part, False) for operand in operands for part in open_parts(operand)}
        operands = tuple(operand.xreplace(inner) for operand in operands)
        self.parts.append(Part(symbol, kind, is_log, x, operands, forms))
        return sp.exp(symbol) if is_log else symbol

    def _inner(self, body: Expr, x: sp.Symbol, ends: tuple[Expr, ...], bounds: Conditions) -> Formula:
        """`body` as a kernel of x and of the arguments."""
        formula = self._formula
        quantity = Quantity(x.name, "", _ONE, Domain(sp.Interval(-sp.oo, sp.oo), bool(x.is_integer)), x.name)
        ends = _SIZES if any(end.has(*OPEN) for end in ends) else ends
        bounds = tuple(bound for bound in bounds if not bound.right.is_infinite and not bound.right.has(*OPEN))
        interior = (*formula.interior, *bounds)
        # The terms of a sum may each be ill-conditioned where the sum is not, so nothing excuses their errors.
        arguments = (Argument(x.name, x, quantity, None), *formula.arguments)
        siblings = (_in_terms_of(x, sp.Tuple(*pair), formula.symbols) for pair in formula.forms_by_hand)
        by_hand = (form**k for derived, form in siblings for k in (1, 2) if is_zero(derived**k - body, interior))
        return replace(
            formula,
            arguments=tuple(replace(a, is_exact=bool(x.is_integer)) for a in arguments),
            derived=body,
            rules=(*formula.rules, *bounds),
            gaps=(),
            interior=interior,
            ranges={**formula.ranges, x: ends},
            by_hand=next(by_hand, None),
            base=None,
            guarded=False,
        )

    def _integral(self, body: Expr, d: sp.Symbol, length: Expr, is_logged: bool) -> Expr:
        ends = _SIZES if length.is_infinite else (length * _SIZES[0], length / 2, length)
        inner = self._inner(body, d, ends, (Relation(d, ">", _ZERO), Relation(d, "<", length)))
        positive = Signs(inner.interior)(body) == 1
        if positive and is_logged:
            return self._add("integral", d, (length,), (_form(replace(inner, derived=sp.log(body))),), True, True)
        return self._add("integral", d, (length,), (_form(inner), _size(inner, d)), positive)

    def _sum(self, body: Expr, index: sp.Symbol, low: Expr, high: Expr, is_logged: bool) -> Expr:
        k = new_symbol(index.name, sp.Tuple(*self._formula.symbols), **index.assumptions0)
        body = substitute(body, {index: k})
        ends = (low, low + _TERMS if high.is_infinite else high)
        inner = self._inner(body, k, ends, (Relation(k, ">=", low), Relation(k, "<=", high)))
        positive = Signs(inner.interior)(body) == 1
        inner = replace(inner, derived=sp.log(body)) if positive and is_logged else inner
        rest = log_of_tail(tails_of(body, k), Signs(inner.interior)) if high.is_infinite else sp.oo
        return self._add("sum", k, (low, high), (_form(inner), StableForm(rest)), positive, positive and is_logged)

    def _root(self, node: Root) -> Expr:
        left, right, x, _, _, _, direction = node.args
        moving, target, sign = (right, left, -direction) if not left.has(x) else (left, right, direction)
        interior = self._formula.interior
        if target.has(x) or target.is_Add or target.is_number or not is_proved(Relation(target, ">", _ZERO), interior):
            return self._solved(node, sign * (moving - target), None, 1)
        lower = self._solved(node, moving, target, sign)
        if not target.is_Symbol or moving.has(*OPEN) or not is_proved(Relation(target, "<", _ONE), interior):
            return lower
        # A probability near 1 has its digits in the other tail.
        return either(target <= _HALF, lower, self._solved(node, 1 - moving, 1 - target, -sign))

    def _solved(self, node: Root, moving: Expr, target: Expr | None, sign: int) -> Expr:
        x, low, high, start = node.args[2:6]
        anchor, side = (low, 1) if not low.is_infinite else (high, -1) if not high.is_infinite else (_ZERO, 1)
        ends = tuple(anchor + side * (side * (start - anchor) if anchor == 0 else 1) * size for size in (1e-6, 1, 1e6))
        ends = (low, high) if not (low.is_infinite or high.is_infinite) else ends
        ends = (start - 40, start, start + 40) if low.is_infinite and high.is_infinite else ends
        inner = self._inner(moving, x, ends, (Relation(x, ">", low), Relation(x, "<", high)))
        form = _form(inner)
        if target is not None:
            form = replace(form, expression=sign * log_share(form.expression, target))
        # A logarithm of a quotient is as good as 0 within one rounding.
        noise = _ZERO if target is None else sp.Rational(1, 2**52)
        return self._add("root", x, (low, high, start, noise), (form,), bool(node.is_positive))


def _in_terms_of(x: sp.Symbol, sibling: Expr, arguments: tuple[sp.Symbol, ...]) -> Expr:
    """With x for the one argument of the sibling's that this kernel lacks."""
    others = sibling.free_symbols - set(arguments)
    return substitute(sibling, dict.fromkeys(others, x)) if len(others) == 1 else sibling


def _from_the_ends(body: Expr, d: sp.Symbol, low: Expr, high: Expr) -> list[tuple[Expr, Expr]]:
    """Each place as an end and a distance d from it, which keeps its digits where the integrand is singular."""
    if low.is_infinite:
        return [(d, sp.oo), (-d, sp.oo)] if high.is_infinite else [(high - d, sp.oo)]
    if high.is_infinite or (high.free_symbols and not high.free_symbols & body.free_symbols):
        return [(low + d, high - low)]
    return [(low + d, (high - low) / 2), (high - d, (high - low) / 2)]


def _form(inner: Formula) -> StableForm:
    return with_parts(inner) if needs_parts(inner) else least_lossy(inner)


def _size(inner: Formula, d: sp.Symbol) -> StableForm:
    """The logarithm of the size of what moves, which leads to the peak from where the integrand has underflowed."""
    moving = replace(inner, derived=inner.derived.as_independent(d, as_Add=False)[1], by_hand=None)
    form = with_parts(moving) if needs_parts(moving) else StableForm(passes.accurate(moving))
    # Its parts are other calls than the integrand's, and so have other names.
    names = {part.symbol: sp.Symbol(f"rough_{part.symbol.name}", **part.symbol.assumptions0) for part in form.parts}
    parts = tuple(replace(part, symbol=names[part.symbol]) for part in form.parts)
    return StableForm(log_size(form.expression.xreplace(names), Signs(inner.interior)), parts=parts)
