"""Build two systems of six equations and their Jacobians, and time them in `solve_ivp` beside SymPy's functions.

Run it with an empty SYMFAT_CACHE, or the builds come from the store.
"""

import os
import time

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp
from timing import best_time, machine, markdown

import symfat

t, state = sp.Symbol("t"), sp.symbols("y:6")


def three_bodies() -> tuple[list[sp.Expr], list[float]]:
    """A satellite of the Earth and the Moon, in their rotating frame."""
    x, y, z, u, v, w = state
    moon = sp.Rational(1215, 100000)
    near, far = sp.sqrt((x + moon) ** 2 + y**2 + z**2), sp.sqrt((x - 1 + moon) ** 2 + y**2 + z**2)
    potential = (x**2 + y**2) / 2 + (1 - moon) / near + moon / far
    pull = [potential.diff(place) for place in (x, y, z)]
    return [u, v, w, pull[0] + 2 * v, pull[1] - 2 * u, pull[2]], [0.5, 0, 0.05, 0, 0.9, 0]


def pendulums() -> tuple[list[sp.Expr], list[float]]:
    """Three driven pendulums with friction, each coupled to the others."""
    angles, speeds = state[:3], state[3:]
    torques = [
        sp.cos(t) / 5 - sp.sin(angle) - speed**3 / 10 + sum(sp.sin(other - angle) for other in angles) / 2
        for angle, speed in zip(angles, speeds, strict=True)
    ]
    return [*speeds, *torques], [1, 0.2, -0.5, 0, 0.1, 0]


def row(system) -> list[str]:  # type: ignore[no-untyped-def]
    rates, start = system()
    jacobian, point = sp.Matrix(rates).jacobian(state), (0.3, np.array(start) + 0.01)
    before = sum(os.times()[:4])
    ours = [symfat.lambdify((t, state), jacobian, "numpy")]
    build = sum(os.times()[:4]) - before
    ours.append(symfat.lambdify((t, state), rates, "numpy"))
    theirs = [sp.lambdify((t, state), result, "numpy", cse=True) for result in (jacobian, rates)]

    def solve(slopes, right_side) -> None:  # type: ignore[no-untyped-def]
        solve_ivp(right_side, (0, 10), start, "LSODA", jac=slopes, rtol=1e-10, atol=1e-12)

    cells = [system.__name__.replace("_", " "), f"{build:.1f}"]
    for pair in zip(ours, theirs, strict=True):
        cells.append(" / ".join(f"{best_time(f, *point, clock=time.process_time) * 1e6:.1f}" for f in pair))
    solves = (best_time(solve, *pair, budget=1.0, clock=time.process_time) for pair in (ours, theirs))
    return [*cells, " / ".join(f"{seconds * 1e3:.1f}" for seconds in solves)]


if __name__ == "__main__":
    header = ["System", "Jacobian's build, s", "Jacobian's call, µs", "Right side's call, µs", "`solve_ivp`, ms"]
    print(markdown(header, [row(three_bodies), row(pendulums)]))
    print(machine("numpy", "scipy", "sympy"))
