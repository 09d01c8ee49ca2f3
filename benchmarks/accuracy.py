"""Prints the table of docs/formulas.md: textbook formulas through symfat and through sympy.lambdify."""

import runpy
from pathlib import Path

import symfat
from symfat.parallel import map_over_cores
from symfat.symbolic import Derivation

POINTS = 1000


def row(name: str, text: str, paper: Derivation) -> str:
    (result,) = symfat.check(paper, points=POINTS, naive=True)
    scores = [f"{score.score:.2g}".replace("e+", "e") for score in (*result.naive, *result.scores)]
    share = result.scores[0].slow_share
    return f"| {name} | `{text}` | {' | '.join(scores)} | {'' if share is None else f'{share:.0%}'} |"


if __name__ == "__main__":
    textbook = runpy.run_path(str(Path(__file__).parent.parent / "tests/kernels/textbook.py"))
    print("| Name | Formula | `sympy.lambdify` | NumPy | C | Slow path |\n|---|---|--:|--:|--:|--:|")
    formulas, paper_of = textbook["FORMULAS"], textbook["paper_of"]
    print(*map_over_cores(lambda name: row(name, formulas[name][0], paper_of(name)), list(formulas)), sep="\n")
