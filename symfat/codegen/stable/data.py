"""The form of a kernel that takes data. Each element, sum and product is a `Part`, in the outermost loop that has it.

Such a kernel always carries the safety net, so its forms are not measured. What the net needs of the condition
number comes from the derivatives, as further forms.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Expr

from symfat.codegen.names import identifier
from symfat.codegen.stable import passes
from symfat.codegen.stable.forms import Part, StableForm
from symfat.codegen.stable.shapes import Signs
from symfat.deadline import OutOfWork, allowance
from symfat.formulas import Formula
from symfat.formulas.data.elements import Element, about_elements, data_parts
from symfat.formulas.data.slopes import slope_in_a_scalar, slope_in_an_element
from symfat.prover.algebra.decide import is_proved
from symfat.symbolic.open_forms import new_symbol
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import outermost, substitute

# The budget, in Python calls, for rewriting one term.
_MOST_CALLS = 1_500_000
# A longer derivative would make more code than it saves time.
_LONGEST_EXCUSE = 1500
_COMPENSATED = "each sum over the data is compensated, so that its length costs no digits"
_BY_LOGARITHMS = "a product of positive factors is the exponential of the sum of their logarithms"


def form_over_data(formula: Formula) -> StableForm:
    builder = _Builder(formula, "")
    form = builder.form_of(formula.exact, _rewritten, takes_logarithms=True)
    excuses = tuple(builder.excuse_for(change, array_range) for change, array_range in _changes(formula))
    identities = [*form.identities, *builder.identities]
    return replace(form, identities=tuple(identities), guarded=True, excuses=excuses)


def plain_form_over_data(formula: Formula, expression: Expr, prefix: str = "") -> StableForm:
    """With no rewrite. `prefix` begins the name of each part."""
    return _Builder(formula, prefix).form_of(expression, passes.plain_form, takes_logarithms=False)


def _rewritten(term: Formula) -> StableForm:
    with suppress(OutOfWork), allowance(_MOST_CALLS):
        return passes.usual_form(term)
    return passes.plain_form(term)


def _changes(formula: Formula) -> Iterator[tuple[Expr, tuple[Expr, ...]]]:
    """x df/dx for each argument that is rounded. For an array it is of one element, with its index's range."""
    assert formula.data is not None
    derived, data = formula.derived, formula.data
    indices: tuple[Expr, ...]
    k = new_symbol("k", sp.Tuple(derived, *formula.symbols), integer=True)
    for x in sorted(formula.symbols, key=lambda x: data.array(x) is None):
        if x.is_integer or x in data.positions or x not in derived.free_symbols:
            continue
        if array := data.array(x):
            change, indices = Element(x, k) * slope_in_an_element(derived, x, k), (k, sp.S(array.first), array.last)
        else:
            change, indices = x * slope_in_a_scalar(derived, x), ()
        is_plain = not change.has(sp.Derivative, sp.Subs, sp.DiracDelta, sp.meijerg, sp.hyper, sp.nan, sp.zoo)
        if change != 0 and is_plain and sp.count_ops(change) <= _LONGEST_EXCUSE:
            yield change, indices


@dataclass
class _Loop:
    """The kernel's body, or that of a sum or product over `index`. `known` has the symbol of each of its parts."""

    index: sp.Symbol | None
    conditions: Conditions
    parts: list[Part] = field(default_factory=list)
    known: dict[Expr, Expr] = field(default_factory=dict)


class _Builder:
    """The forms that it gives are computed one after another, and a later one uses the parts of those before it."""

    def __init__(self, formula: Formula, prefix: str) -> None:
        assert formula.data is not None
        self._formula, self._data, self._prefix = formula, formula.data, prefix
        self._in_use = sp.Tuple(*formula.symbols, *formula.data.symbols)
        self._top = _Loop(None, formula.interior)
        self._finish: Callable[[Formula], StableForm] = passes.plain_form
        self._takes_logarithms = False
        self.identities: list[str] = []

    def form_of(self, expression: Expr, finish: Callable[[Formula], StableForm], takes_logarithms: bool) -> StableForm:
        self._finish, self._takes_logarithms, self._top.parts = finish, takes_logarithms, []
        return self._form(expression, [self._top])

    def excuse_for(self, change: Expr, indices: tuple[Expr, ...]) -> StableForm:
        """The form of a change, or of the sum of its sizes over the indices."""
        identities = list(self.identities)
        if indices:
            self._finish, self._top.parts = passes.plain_form, []
            total = self._reduction("sizes", change, indices, [self._top])
            form = StableForm(total, parts=tuple(self._top.parts))
        else:
            form = self.form_of(change, passes.plain_form, takes_logarithms=True)
        self.identities = identities
        return form

    def _form(self, expression: Expr, loops: list[_Loop], takes_the_logarithm: bool = False) -> StableForm:
        plain = self._with_stand_ins(expression, loops)
        plain = sp.log(plain) if takes_the_logarithm else plain
        term = replace(self._formula, derived=plain, interior=self._known(loops), base=None, data=None)
        form = StableForm(plain) if plain.is_Atom else self._finish(term)
        return replace(form, parts=tuple(loops[-1].parts))

    def _known(self, loops: list[_Loop]) -> Conditions:
        elements = [(symbol, node) for loop in loops for node, symbol in loop.known.items()]
        return about_elements(tuple(c for loop in loops for c in loop.conditions), self._data, elements)

    def _with_stand_ins(self, expression: Expr, loops: list[_Loop]) -> Expr:
        compressed = [*expression.atoms(sp.log), *(p for p in expression.atoms(sp.Pow) if not p.exp.is_Integer)]
        stand_ins = {}
        for node in data_parts(expression):
            depth = max((place for place, loop in enumerate(loops) if loop.index in node.free_symbols), default=0)
            if node not in loops[depth].known:
                is_compressed = any(call.has(node) for call in compressed)
                loops[depth].known[node] = self._stand_in(node, loops[: depth + 1], is_compressed)
            stand_ins[node] = loops[depth].known[node]
        return expression.xreplace(stand_ins)

    def _stand_in(self, node: Expr, loops: list[_Loop], is_compressed: bool) -> Expr:
        """A logarithm or root may bring a product that is beyond the range of a double back: it `is_compressed`."""
        if isinstance(node, Element):
            array, index = node.args
            symbol = self._new(
                f"{array.name}_{identifier(str(index).replace(' ', ''))}".replace("_x_", "_"), **array.assumptions0
            )
            loops[-1].parts.append(Part(symbol, "element", False, array, (index,), ()))
            return symbol
        body, limits = outermost(node)
        if isinstance(node, sp.Sum):
            return self._reduction("sum", body, limits, loops)
        # The logarithm of a bare element has no digits to gain, but that of 1 - p or of exp(u) has.
        gains = any(not isinstance(f.as_base_exp()[0], Element | sp.Symbol | sp.Number) for f in sp.Mul.make_args(body))
        return self._reduction("product", body, limits, loops, self._takes_logarithms and (gains or is_compressed))

    def _reduction(
        self, kind: str, body: Expr, limits: tuple[Expr, ...], loops: list[_Loop], by_logarithms: bool = False
    ) -> Expr:
        index, low, high = limits
        sign = {"positive": True} if low.is_positive else {"nonnegative": True} if low.is_nonnegative else {}
        i = self._new(index.name, integer=True, **sign)
        body, inner = (
            substitute(body, {index: i}),
            [*loops, _Loop(i, (Relation(i, ">=", low), Relation(i, "<=", high)))],
        )
        is_positive = is_never_negative = False
        if kind != "sizes" and (kind == "product" or self._finish is _rewritten):
            plain = self._with_stand_ins(body, inner)
            signs = Signs(self._known(inner))
            is_never_negative = signs(plain) == 1
            is_positive = is_never_negative and signs(plain, True) == 1
        by_logarithms &= is_positive
        form = self._form(body, inner, by_logarithms)
        kind = "sum" if by_logarithms else kind
        if by_logarithms or not is_never_negative:
            assumptions = {"real": True}
        elif is_positive and (kind == "product" or is_proved(Relation(high, ">=", low), self._known(loops))):
            assumptions = {"positive": True}
        else:
            assumptions = {"nonnegative": True}
        symbol = self._new(kind, **assumptions)
        loops[-1].parts.append(Part(symbol, kind, False, i, (low, high), (form,)))
        if by_logarithms:
            self.identities.append(_BY_LOGARITHMS)
        if kind == "sum":
            self.identities.append(_COMPENSATED)
        return sp.exp(symbol) if by_logarithms else symbol

    def _new(self, stem: str, **assumptions: bool) -> sp.Symbol:
        symbol = new_symbol(self._prefix + stem, self._in_use, **assumptions)
        self._in_use = sp.Tuple(*self._in_use, symbol)
        return symbol
