"""Time the built-in kernels beside `sympy.lambdify` in processor time: a scalar call by keyword, and one long array."""

import time
from functools import partial
from statistics import geometric_mean

import sympy as sp
from cases import CASES
from scipy import special
from timing import best_time, machine, markdown

import symfat
from symfat.formulas import formulas_of

FUNCTIONS = [{"Phi": special.ndtr, "probit": special.ndtri}, "numpy"]

if __name__ == "__main__":
    symfat.set_threads(1)
    timed = partial(best_time, budget=0.05, clock=time.process_time)
    by_keyword, on_an_array = [], []
    for case in CASES:
        formula = formulas_of(symfat.derivation(case.module))[case.kernel]
        named = {a.symbol: sp.Symbol(a.keyword, **a.symbol.assumptions0) for a in formula.arguments}
        theirs = sp.lambdify(list(named.values()), formula.derived.xreplace(named), FUNCTIONS, cse=True)
        ours = getattr(symfat.load(case.module, "c"), case.kernel)
        keywords = dict(zip(map(str, named.values()), case.arguments(0, False), strict=False))
        by_keyword.append(timed(partial(theirs, **keywords)) / timed(partial(ours, **keywords)))
        arguments = case.arguments(10**6, False)
        on_an_array.append(timed(theirs, *arguments) / timed(ours, *arguments))
    rows = [("A scalar call by keyword", by_keyword), ("1e6 points on one thread", on_an_array)]
    print(machine("numpy", "scipy"), "\n")
    print(markdown(["C over lambdify", "geometric mean"], [[what, f"{geometric_mean(r):.2f}"] for what, r in rows]))
