"""Time `symfat.lambdify` beside `sympy.lambdify`, on one thread at ordinary points, and print Markdown tables."""

import argparse
import os
import random
import runpy
import tempfile
import time
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from statistics import geometric_mean, median
from typing import Any

import numpy as np
import sympy as sp
from outside_formulas import OUTSIDE
from timing import best_time, machine, markdown

import symfat
from symfat.formulas.ranges import in_order_of_need
from symfat.reference.naive import in_sympy_terms
from symfat.symbolic import Phi, normal_density

POINTS, SCALAR_POINTS, DRAWN = 100_000, 16, 20
Declared = dict[str, tuple[str, Any, Any]]


def textbook_formulas() -> dict[str, tuple[str, Declared]]:
    """A seeded draw from those of the manual."""
    formulas = runpy.run_path(str(Path(__file__).parent.parent / "tests/kernels/textbook.py"))["FORMULAS"]
    kinds = {"+": "positive", "%": "positive", "#": "count"}
    drawn = {}
    for name in random.Random(0).sample(sorted(formulas), DRAWN):
        text, ranges = formulas[name]
        parts = (part.split(": ") for part in ranges.split("; "))
        drawn[name] = text, {x.rstrip("+%#"): (kinds.get(x[-1], "real"), *ends.split(" .. ")) for x, ends in parts}
    return drawn


def parsed(text: str, declared: Declared) -> tuple[sp.Expr, dict[sp.Symbol, tuple[sp.Expr, ...]]]:
    kinds = {"real": {"real": True}, "positive": {"positive": True}, "count": {"positive": True, "integer": True}}
    symbols = {name: sp.Symbol(name, **kinds[kind]) for name, (kind, _, _) in declared.items()}
    names = symbols | {"Phi": Phi, "phi": normal_density}
    over = {symbols[name]: tuple(sp.sympify(end, names) for end in ends) for name, (_, *ends) in declared.items()}
    return sp.sympify(text, names, rational=True), over


def ordinary_points(over: dict[sp.Symbol, tuple[sp.Expr, ...]]) -> list[Any]:
    """Even in the logarithm from 0.01 to 100, or even from -10 to 10, as far as the ranges allow."""
    generator, columns = np.random.default_rng(0), {}
    for symbol, ends in in_order_of_need(over).items():
        low, high = (sp.lambdify(list(columns), end)(*columns.values()) + np.zeros(POINTS) for end in ends)
        least, most = np.maximum(low, np.where(low > 0, 0.01, -10)), np.minimum(high, np.where(low > 0, 100, 10))
        low, high = np.where(least < most, [least, most], [low, high])
        share = generator.random(POINTS)
        column = np.where(low > 0, low * abs(high / low) ** share, low + share * (high - low))
        columns[symbol] = np.round(column) if symbol.is_integer else column
    return [columns[symbol] for symbol in over]


def processor_time() -> float:
    """With that of the compiler."""
    children = getrusage(RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measure(text: str, declared: Declared) -> dict[str, Any]:
    formula, over = parsed(text, declared)
    start = processor_time()
    ours = symfat.lambdify(list(over), formula, over)
    build = processor_time() - start
    theirs = sp.lambdify(list(over), in_sympy_terms(formula), ["scipy", "numpy"])
    columns = ordinary_points(over)
    # On Python's own floats, SymPy's function raises an exception where an array's element would overflow.
    points = np.transpose(columns)[np.isfinite(theirs(*columns))][:SCALAR_POINTS].tolist()

    def each(function: Any) -> None:
        for point in points:
            function(*point)

    arrays = [best_time(f, *columns, clock=time.process_time) / POINTS for f in (ours, theirs)]
    scalars = [best_time(each, f, clock=time.process_time) / SCALAR_POINTS for f in (ours, theirs)]
    return {"assurance": ours.assurance, "build": build, "arrays": arrays, "scalars": scalars}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these formulas")
    names = parser.parse_args().names
    symfat.set_threads(1)
    np.seterr(all="ignore")
    print(machine("numpy", "scipy", "sympy"), "\n")
    print(markdown(["Formula", "assurance", "build, s", "ns a point", "SymPy's", "scalar, ns", "SymPy's"], []), end="")
    results = []
    for name, (text, declared) in (OUTSIDE | textbook_formulas()).items():
        if name in names or not names:
            results.append(found := measure(text, declared))
            times = " | ".join(f"{seconds * 1e9:.1f}" for seconds in (*found["arrays"], *found["scalars"]))
            print(f"| {name} | {found['assurance']} | {found['build']:.1f} | {times} |", flush=True)
    speeds = [found["arrays"][1] / found["arrays"][0] for found in results]
    rows = [
        ["Speed over SymPy's, geometric mean", f"{geometric_mean(speeds):.2f}"],
        ["Formulas over 10 times slower", str(sum(speed < 0.1 for speed in speeds))],
        [
            "A scalar call's time over SymPy's, median",
            f"{median(f['scalars'][0] / f['scalars'][1] for f in results):.2f}",
        ],
        ["Slowest build, s", f"{max(found['build'] for found in results):.1f}"],
    ]
    print("\n" + markdown([f"Over {len(results)} formulas", "measured"], rows))


if __name__ == "__main__":
    # An empty cache, so that a build's time includes the compiler's.
    with tempfile.TemporaryDirectory() as os.environ["SYMFAT_CACHE"]:
        main()
