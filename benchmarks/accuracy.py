"""Prints the table of docs/formulas.md: textbook formulas through symfat and through sympy.lambdify."""

import runpy
from pathlib import Path

import symfat

POINTS = 1000


def row(name: str, text: str, paper: symfat.symbolic.Derivation) -> str:
    (result,) = symfat.check(paper, points=POINTS, naive=True)
    scores = [f"{score.score:.2g}".replace("e+", "e") for score in (*result.naive, *result.scores)]
    share = result.scores[0].slow_share
    return f"| {name} | `{text}` | {' | '.join(scores)} | {'' if share is None else f'{share:.0%}'} |"


if __name__ == "__main__":
    textbook = runpy.run_path(str(Path(__file__).parent.parent / "tests/kernels/textbook.py"))
    print("| Name | Formula | `sympy.lambdify` | NumPy | C | Slow path |\n|---|---|--:|--:|--:|--:|")
    for name, (text, _) in textbook["FORMULAS"].items():
        print(row(name, text, textbook["paper_of"](name)), flush=True)
