"""What the C target calls things."""

import re

from symfat.codegen.printing import Words

IN_LIBM = {
    **{
        name: name
        for name in [
            "log",
            "log1p",
            "sqrt",
            "hypot",
            "pow",
            "erf",
            "erfc",
            "floor",
            "sin",
            "cos",
            "tan",
            "sinh",
            "cosh",
            "tanh",
        ]
    },
    **{name: name for name in ["asin", "acos", "atan", "asinh", "acosh", "atanh"]},
    "Abs": "fabs",
    "ceiling": "ceil",
    "gamma": "tgamma",
    "loggamma": "lgamma",
}
# Ours, each with the functions that it calls.
NEEDS: dict[str, set[str]] = {
    "exp": set(),
    "expm1": set(),
    "exprel": {"expm1"},
    "times_exp": {"exp"},
    "log_ratio": {"log"},
    "logistic": {"exp"},
    "softplus": {"exp", "log1p"},
    "logaddexp": {"exp", "log1p"},
    "erfcx": {"exp", "erfcx_right"},
    "erfcx_fall": set(),
    "Phi": {"exp", "erfcx_right"},
    "log_Phi": {"exp", "log", "erfcx_right"},
    "hazard": {"exp", "erfcx_right"},
    "hazard_slope": {"hazard", "erfcx_fall"},
    "probit": {"log"},
    "rising_rest": {"log1p"},
    "digamma": {"log"},
}
VECTORISED = ("exp", "expm1", "log", "log1p", "pow", "hypot")

WORDS = Words(
    functions=IN_LIBM | {name: f"sf_{name}" for name in NEEDS},
    infinity="INFINITY",
    nan="NAN",
    logic={"and": "&", "or": "|"},
)

_KEYWORDS = """
    alignas alignof and asm auto bitand bitor bool break case catch char class compl complex const constexpr continue
    default delete do double else enum errno explicit export extern false float for friend goto if imaginary inline int
    linux long math_errhandling mutable namespace new not nullptr operator or private protected public register
    restrict return short signed sizeof static struct switch template this throw true try typedef typeid typename
    typeof union unix unsigned using virtual void volatile while xor
"""
_OUR_LOCALS = "i count out start filled lanes varying fresh invalid results padded unusual isnan size_t ptrdiff_t"
_RESERVED = {*_KEYWORDS.split(), *_OUR_LOCALS.split(), *IN_LIBM.values()}


def is_reserved(name: str) -> bool:
    """Names in capitals may be macros, as I and NAN are."""
    ours = r"v\d+|(seen|fresh)\d+|.*_(in|step|copy|block)|sf_.*[^_]|[A-Z][A-Z0-9_]*[A-Z0-9]|I|M_.*[^_]"
    return name in _RESERVED or re.fullmatch(ours, name) is not None


def arity(function: str) -> int:
    return 2 if function in ("pow", "hypot", "times_exp", "logaddexp", "erfcx_fall", "log_ratio", "rising_rest") else 1
