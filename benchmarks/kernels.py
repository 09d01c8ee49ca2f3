"""Time every public kernel on both targets beside its peers, and print Markdown tables."""

import argparse
import sys
import time
import tracemalloc
import warnings
from statistics import geometric_mean
from typing import Any

import numpy as np
import peers
from cases import CASES, Case
from timing import best_time, machine, markdown

import symfat
from symfat.formulas import formulas_of
from symfat.reference.scoring import BAR, Examination

NAMES = ("C", "C, 1 thread", "NumPy", "lambdify", "scipy.stats", "Numba", "JAX", "copy")
MILLION = 10**6
# Times by (size, all arrays), then by kernel, then by implementation.
Times = dict[tuple[int, bool], dict[str, dict[str, float]]]


def measure(case: Case, times: Times) -> set[str]:
    """Adds the case's times, and returns the implementations that miss the accuracy bar."""
    formula = formulas_of(symfat.derivation(case.module))[case.kernel]
    compiled, plain = (getattr(symfat.load(case.module, target), case.kernel) for target in ("c", "numpy"))
    rivals = {
        "lambdify": peers.with_lambdify(formula),
        "Numba": peers.with_numba(formula),
        "JAX": peers.with_jax(formula),
    }
    functions = {"C": compiled, "C, 1 thread": compiled, "NumPy": plain, **rivals}
    functions |= {"scipy.stats": case.scipy} if case.scipy else {}
    for (size, all_arrays), table in times.items():
        arguments = case.arguments(size, all_arrays)
        expected = plain(*arguments)
        row = table[f"{case.module}.{case.kernel}"] = {"copy": best_time(np.copy, arguments[0])}
        for name, function in functions.items():
            symfat.set_threads(1 if name == "C, 1 thread" else None)
            own = peers.on_device(arguments) if name == "JAX" else arguments
            if not np.allclose(function(*own), expected, rtol=1e-5, atol=1e-12):
                raise SystemExit(f"{name} computes something else for {case.kernel}")
            row[name] = best_time(function, *own)
            time.sleep(0.02)  # Numba's and JAX's workers spin for a while after a call.
    examination = Examination(formula, functions, seed=0)
    examination.sample(200)
    return {name for name, record in examination.records.items() if record.score > BAR}


def extra_memory() -> float:
    """The most that a C call allocates beyond its output, in bytes, at a million points."""
    worst = 0
    for case in CASES:
        kernel, arguments = getattr(symfat.load(case.module, "c"), case.kernel), case.arguments(MILLION, False)
        tracemalloc.start()
        size = kernel(*arguments).nbytes
        worst = max(worst, tracemalloc.get_traced_memory()[1] - size)
        tracemalloc.stop()
    return worst


def targets(times: Times) -> list[list[str]]:
    def ratios(slow: Any, fast: str, size: int = MILLION) -> list[float]:
        rows = [row for row in times.get((size, False), {}).values() if all(name in row for name in slow)]
        return [min(row[name] for name in slow) / row[fast] for row in rows] or [float("nan")]

    growth = [row["C"] / times[MILLION, False][k]["C"] for k, row in times.get((10 * MILLION, False), {}).items()]
    found = [
        ("C on one thread over lambdify", geometric_mean(ratios(["lambdify"], "C, 1 thread")), 4, None),
        ("C over lambdify", geometric_mean(ratios(["lambdify"], "C")), 6, None),
        ("C over lambdify, worst kernel", min(ratios(["lambdify"], "C")), 1, None),
        ("C over the faster of JAX and Numba", geometric_mean(ratios(["JAX", "Numba"], "C")), 2, None),
        ("A scalar call on C over lambdify", geometric_mean(ratios(["lambdify"], "C", 0)), 1, None),
        ("C over lambdify at 1,000 points", geometric_mean(ratios(["lambdify"], "C", 1000)), 1, None),
        ("NumPy's time over lambdify's", 1 / geometric_mean(ratios(["lambdify"], "NumPy")), None, 1.5),
        ("NumPy over scipy.stats", geometric_mean(ratios(["scipy.stats"], "NumPy")), 1, None),
        ("A scalar call on C over scipy.stats", geometric_mean(ratios(["scipy.stats"], "C", 0)), 5, None),
        ("C's time at 1e7 over its time at 1e6", geometric_mean(growth or [float("nan")]), None, 12),
        ("C's memory beyond its 8,000 kB of output, kB", extra_memory() / 1000, None, 80),
    ]
    return [
        [
            what,
            f"{value:.3g}",
            f"≥ {least}" if least else f"≤ {most}",
            "met" if (value >= least if least else value <= most) else "missed",
        ]
        for what, value, least, most in found
        if value == value
    ]


def typical_time(table: dict[str, dict[str, float]], name: str, size: int) -> str:
    seconds = geometric_mean([row[name] for row in table.values() if name in row] or [np.nan])
    return f"{seconds / size * 1e9:.1f}" if size else f"{seconds * 1e9:,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one array, up to a million points")
    parser.add_argument("--only", default="", help="only kernels whose name holds this")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    sizes = [(size, every) for size in (1000, MILLION, 10 * MILLION) for every in (False, True)]
    times: Times = {
        setting: {} for setting in [(0, False), *([(1000, False), (MILLION, False)] if options.quick else sizes)]
    }
    wrong = {}
    for case in (case for case in CASES if options.only in f"{case.module}.{case.kernel}"):
        print(case.module, case.kernel, file=sys.stderr)
        wrong[f"{case.module}.{case.kernel}"] = measure(case, times)
    print(machine("numpy", "scipy", "numba", "jax"), "\n")
    print(markdown(["Target", "measured", "wanted", ""], targets(times)))
    rows = [
        [f"{size:,}, {'all arrays' if every else 'one array'}" if size else "a scalar"]
        + [typical_time(table, n, size) for n in NAMES]
        for (size, every), table in times.items()
    ]
    right = [
        f"{sum(n in times[0, False][k] and n not in names for k, names in wrong.items())} of "
        f"{sum(n in r for r in times[0, False].values())}"
        for n in NAMES[:-1]
    ]
    print(markdown(["ns a point, geometric mean", *NAMES], [*rows, ["kernels within the bar", *right, ""]]))
    rows = [
        [kernel, *(f"{row[n] * 1000:.2f}{' †' * (n in wrong[kernel])}" if n in row else "" for n in NAMES)]
        for kernel, row in times[MILLION, False].items()
    ]
    print(markdown(["ns a point at 1e6, one array", *NAMES], rows))


if __name__ == "__main__":
    main()
