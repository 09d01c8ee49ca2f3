"""One way to compute a kernel."""

import math
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp
from sympy import Expr

from symfat.codegen.inner import Problem, call_of
from symfat.codegen.lowering import Graph, Node
from symfat.codegen.net import within_its_conditioning
from symfat.codegen.scaling import in_scaled_arithmetic
from symfat.formulas.data.elements import Element
from symfat.symbolic.functions import polynomial
from symfat.symbolic.open_forms import Root
from symfat.symbolic.relations import Relation

_SCALED = "each value is carried as a double times a power of 2, so that none overflows or underflows"
_GUARDED = "a running bound on the error sends each point that it cannot vouch for to a higher precision"


@dataclass(frozen=True)
class Part(Problem):
    """An integral, a sum or a root, for which `symbol` stands. If `is_log`, it and its first form are logarithms.

    An integral runs from 0 to its one operand; its `forms` are the integrand and the logarithm of its size. A sum's
    operands are its ends, and its forms the term and the logarithm of a bound on the rest. A root's operands are
    its ends, a start and the noise of its one form, a residual that rises.

    Over data there are more kinds: a "product", a sum of "sizes", and an "element" of the array that is its variable,
    whose one operand is its index and which has no form.
    """

    forms: tuple["StableForm", ...]

    @property
    def meaning(self) -> Expr:
        if self.kind == "element":
            return Element(self.variable, *self.operands)
        body = sp.exp(self.forms[0].expression, evaluate=False) if self.is_log else self.forms[0].expression
        if self.kind == "root":
            return Root(body, 0, self.variable, *self.operands[:3], 1)
        ends = (0, *self.operands) if self.kind == "integral" else self.operands
        # SymPy's own constructor would solve the conditions of any cases in the body, and can fail at that.
        whole = Expr.__new__(
            {"integral": sp.Integral, "product": sp.Product}.get(self.kind, sp.Sum),
            body,
            sp.Tuple(self.variable, *ends),
        )
        whole.is_commutative = True
        return sp.log(whole, evaluate=False) if self.is_log else whole


@dataclass(frozen=True)
class StableForm:
    """`identities` are those applied. It may be computed in `scaled` arithmetic, or be `guarded` by the safety net."""

    expression: Expr
    identities: tuple[str, ...] = ()
    scaled: bool = False
    guarded: bool = False
    # Each edge, and each point at which it is 0 / 0, with the form of the value there.
    edges: tuple[tuple[Relation, "StableForm"], ...] = ()
    parts: tuple[Part, ...] = ()
    # The conditions that the rewrites took from the checked ranges, and the expression where one fails, if any.
    only_where: tuple[Relation, ...] = ()
    elsewhere: Expr | None = None
    # Over data, forms whose sizes add up to the sum of |x df/dx|. Each may use the parts of those before it.
    excuses: tuple["StableForm", ...] = ()

    @property
    def has_a_net(self) -> bool:
        return self.guarded or any(form.guarded for _, form in self.edges)

    @property
    def written_out(self) -> Expr:
        """With each part in the place of its symbol."""
        expression = self.expression
        for part in self.parts[::-1]:
            whole = replace(part, forms=tuple(StableForm(form.written_out) for form in part.forms[:1]))
            expression = expression.xreplace({part.symbol: whole.meaning})
        return expression

    def renamed(self, symbols: dict[sp.Symbol, sp.Symbol]) -> "StableForm":
        """The same expression and parts in other symbols, with nothing simplified."""
        parts = []
        with sp.evaluate(False):
            for part in self.parts:
                operands = tuple(operand.xreplace(symbols) for operand in part.operands)
                forms = tuple(form.renamed(symbols) for form in part.forms[:1])
                parts.append(replace(part, operands=operands, forms=forms))
            return StableForm(self.expression.xreplace(symbols), parts=tuple(parts))

    @property
    def all_parts(self) -> list[Part]:
        own = [each for part in self.parts for each in (part, *(p for f in part.forms[:1] for p in f.all_parts))]
        return own + [part for _, form in self.edges for part in form.all_parts]

    @property
    def rewrites(self) -> tuple[str, ...]:
        """Each once, in order."""
        inner = (rewrite for part in self.parts for form in part.forms[:1] for rewrite in form.rewrites)
        return (*dict.fromkeys((*self.identities, *inner)), *[_SCALED] * self.scaled, *[_GUARDED] * self.guarded)

    @property
    def has_series(self) -> bool:
        return bool(self.expression.has(polynomial))

    def lowered(self, graph: Graph) -> Node:
        graph.parts |= {
            part.symbol: partial(call_of, part, [form.lowered for form in part.forms], graph) for part in self.parts
        }
        value = graph(self.expression)
        if self.only_where:
            otherwise = graph.number(math.nan) if self.elsewhere is None else graph(self.elsewhere)
            value = graph.node("select", graph.all_of([*map(graph.relation, self.only_where)]), value, otherwise)
        if self.guarded:
            return within_its_conditioning(graph, value)
        return in_scaled_arithmetic(graph, value) if self.scaled else value
