"""The symbols that a document shows not to be positive."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import sympy as sp
from sympy import Expr

from symfat.manuscripts.chains import Chain, Member

_REVERSED = {">": "<", ">=": "<="}
_EQUAL = ("==", ":=", "≈")
# A statement about a sign has at least one side of no more words than this.
_SHORT = 20


def signed_names(chains: Sequence[Chain], value_of: Callable[[Member], Expr | None]) -> Iterator[str]:
    """The names that the chains of one formula let be negative. `value_of` reads with all symbols positive."""
    listed: list[Member] = []
    for chain in chains:
        if len(chain.members) == 1:
            listed += chain.members
            continue
        # In "b, c < 0" the relation is also about b.
        pairs = [*itertools.pairwise(chain.members), *((member, chain.members[1]) for member in listed)]
        listed = []
        for left, right in pairs:
            if min(len(left.words), len(right.words)) <= _SHORT:
                yield from sorted(symbol.name for symbol in _signed(left, right, value_of))


def _signed(left: Member, right: Member, value_of: Callable[[Member], Expr | None]) -> set[sp.Symbol]:
    sign, words = right.sign, set(right.words)
    is_signed_set = sign == "∈" and ("-" in words or ({"R", "Z"} & words and not {"+", ">", r"\geq"} & words))
    if is_signed_set or (sign in _EQUAL and right.words[:1] == [r"\pm"]):
        name = value_of(left)
        return {name} if name is not None and name.is_Symbol else set()
    if sign not in ("<", "<=", *_REVERSED) and not (sign in _EQUAL and "-" in (*left.words, *words)):
        return set()
    low, high = map(value_of, (right, left) if sign in _REVERSED else (left, right))
    if low is None or high is None:
        return set()
    if sign not in _EQUAL and (low - high).is_extended_positive:
        return set((low - high).free_symbols)
    return {name for name, bound in ((low, high), (high, low)) if name.is_Symbol and bound.is_extended_negative}
