"""A real formula over data that is written with complex numbers, such as Tvedt's, without them."""

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.formulas.data.elements import REDUCTIONS, DataProduct, DataSum, Element
from symfat.prover.algebra.complex_parts import Splitter
from symfat.prover.algebra.decide import is_proved
from symfat.symbolic.complex_values import involves_complex, rebuilt
from symfat.symbolic.open_forms import new_symbol
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import outermost


def in_real_terms(value: Expr, conditions: Conditions) -> Expr:
    """`conditions` are on the arguments that are numbers."""
    if not involves_complex(value):
        return value
    writer = _Writer(value, Splitter(conditions, is_proved))
    real, imaginary = writer.split(writer.with_symbols(value))
    if not is_proved(Relation(imaginary, "==", sp.S.Zero), conditions):
        raise DoesNotApply("Its value is complex, and a kernel is real. Use a step that gives its re, im, Abs or arg.")
    return real.xreplace(writer.meanings)


class _Writer:
    """Gives real symbols to the elements, to the parts of each sum, and to the modulus and angle of each product."""

    def __init__(self, value: Expr, split: Splitter) -> None:
        self._value, self.split = value, split
        self.meanings: dict[sp.Symbol, Expr] = {}

    def with_symbols(self, node: Expr) -> Expr:
        if isinstance(node, Element):
            return self._symbol(node, **node.args[0].assumptions0)
        if not isinstance(node, REDUCTIONS):
            return rebuilt(node, tuple(map(self.with_symbols, node.args))) if node.has(Element, *REDUCTIONS) else node
        if not involves_complex(node):
            return self._symbol(node, real=True)
        body, limits = outermost(node)
        term = self.with_symbols(body)
        real, imaginary = self.split(term)
        if imaginary == 0:
            return self._symbol(node.func(real, limits), real=True)
        if isinstance(node, sp.Sum):
            return self._sum(real, limits) + sp.I * self._sum(imaginary, limits)
        size = self._symbol(DataProduct(self.split.modulus(term), limits), nonnegative=True)
        return size * sp.exp(sp.I * self._sum(self._angle(term), limits))

    def _sum(self, term: Expr, limits: tuple[Expr, ...]) -> Expr:
        """The sign stands outside, so that a sum and its conjugate have the same parts."""
        if term.could_extract_minus_sign():
            return -self._symbol(DataSum(-term, limits), real=True)
        return term if term == 0 else self._symbol(DataSum(term, limits), real=True)

    def _angle(self, factor: Expr) -> Expr:
        """Any of its angles serves, and the sum of those of its factors is the simplest."""
        if factor.is_Mul:
            return sp.Add(*map(self._angle, factor.args))
        if factor.is_Pow and factor.exp.is_real:
            return factor.exp * self.split.angle(factor.base)
        return self.split.angle(factor)

    def _symbol(self, meaning: Expr, **assumptions: bool) -> sp.Symbol:
        meaning = meaning.xreplace(self.meanings)
        known = (symbol for symbol, other in self.meanings.items() if other == meaning)
        if (symbol := next(known, None)) is None:
            symbol = new_symbol("real", sp.Tuple(self._value, *self.meanings), **assumptions)
            self.meanings[symbol] = meaning
        return symbol
