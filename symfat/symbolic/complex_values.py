"""Telling, from how an expression is written, whether complex numbers have a part in it."""

from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

# What makes a real number of a complex one.
REAL_VALUED = (sp.re, sp.im, sp.Abs, sp.arg)
# What has no derivative in a complex variable.
NOT_ANALYTIC = (*REAL_VALUED, sp.conjugate)
# SymPy expands these as soon as they are built, into forms that hide a modulus and an angle.
PARTS = (sp.re, sp.im, sp.arg, sp.conjugate)


def is_declared_complex(node: Expr) -> bool:
    """Whether it is a symbol, or a call of a function, whose domain is "complex"."""
    return bool((node.is_Symbol or isinstance(node, AppliedUndef)) and node.is_real is None and node.is_complex)


@lru_cache(maxsize=50_000)
def involves_complex(node: Expr) -> bool:
    """Whether `I`, a complex quantity or a part of one occurs anywhere in it."""
    if node is sp.I or isinstance(node, PARTS) or is_declared_complex(node):
        return True
    return any(map(involves_complex, node.args))


@lru_cache(maxsize=50_000)
def is_complex(node: Expr) -> bool:
    """Whether `I` or a complex quantity occurs in it outside `re`, `im`, `Abs` and `arg`, so it may not be real."""
    if not involves_complex(node) or isinstance(node, (*REAL_VALUED, sp.Rel)):
        return False
    if node.is_Atom or isinstance(node, AppliedUndef):
        return node is sp.I or is_declared_complex(node)
    return any(map(is_complex, node.args))


def rebuilt(node: Expr, arguments: tuple[Any, ...]) -> Expr:
    """The node with other arguments. A part of a complex value stays as it is written."""
    if isinstance(node, NOT_ANALYTIC) and is_complex(arguments[0]):
        return node.func(*arguments, evaluate=False)
    return node.func(*arguments)


def part_symbols(z: sp.Symbol) -> tuple[sp.Symbol, sp.Symbol]:
    """Real symbols for the parts of a complex one. No declared symbol can have their names."""
    mark = f"#{z.dummy_index}" if z.is_Dummy else ""
    return sp.Symbol(f"re({z.name}{mark})", real=True), sp.Symbol(f"im({z.name}{mark})", real=True)
