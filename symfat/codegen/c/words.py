"""What the C target calls things."""

import re

from symfat.codegen.printing import Words
from symfat.symbolic.special import ENTRIES

_FUNCTIONS = {entry.name: entry.c for entry in ENTRIES if entry.c}

WORDS = Words(
    functions=_FUNCTIONS,
    own="sf_",
    infinity="INFINITY",
    nan="NAN",
    pick="sf_pick",
    logic={"and": "&", "or": "|"},
)

_KEYWORDS = """
    alignas alignof and asm auto bitand bitor bool break case catch char class compl complex const constexpr continue
    default delete do double else enum errno explicit export extern false float for friend goto if imaginary inline int
    linux long math_errhandling mutable namespace new not nullptr operator or private protected public register
    restrict return short signed sizeof static struct switch template this throw true try typedef typeid typename
    typeof union unix unsigned using virtual void volatile while xor
"""
_OUR_LOCALS = (
    "i count out start filled lanes varying fresh invalid results padded unusual pending isnan size_t ptrdiff_t"
)
_RESERVED = {*_KEYWORDS.split(), *_OUR_LOCALS.split(), *_FUNCTIONS.values()}


def is_reserved(name: str) -> bool:
    """Names in capitals may be macros, as I and NAN are."""
    ours = r"v\d+|(buf|seen|fresh)\d+|.*_(in|step|copy|block)|sf_.*[^_]|[A-Z][A-Z0-9_]*[A-Z0-9]|I|M_.*[^_]"
    return name in _RESERVED or re.fullmatch(ours, name) is not None
