"""Time whole runs, first and repeated, beside the last release, and print a Markdown table. It needs a git clone."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from timing import machine, markdown

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "f44fc11"
# Each rewrites the right side of one step in an equal form. Many later steps rest on the first.
EDITS = [
    (
        f'"{label}", Eq({name}(t), 1 - exp(-f(psi(t))))',
        f'"{label}", Eq({name}(t), (exp(f(psi(t))) - 1) / exp(f(psi(t))))',
    )
    for label, name in (("2.2", "Q"), ("3.2", "F_star"))
]
LAMBDIFY = """
import pickle, time, sympy as sp, symfat
x, y = sp.symbols("x y", positive=True)
formula, build = sp.sqrt(x + y) - sp.sqrt(y), symfat.lambdify
def timed(call):
    start = time.perf_counter()
    return call(), time.perf_counter() - start
kernel, first = timed(lambda: build([x, y], formula))
packed = pickle.dumps(kernel)
print(first, timed(lambda: build([x, y], formula))[1], timed(lambda: pickle.loads(packed))[1])
"""


class Version:
    """One version of symfat, with a working folder and a cache of its own."""

    def __init__(self, source: Path, folder: Path) -> None:
        folder.mkdir()
        self.source, self.folder = source, folder

    def python(self, cache: str, *arguments: str) -> tuple[float, str]:
        """The seconds that a new interpreter takes, and what it prints."""
        environment = os.environ | {"PYTHONPATH": str(self.source), "SYMFAT_CACHE": str(self.folder / cache)}
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *arguments], cwd=self.folder, env=environment, capture_output=True, text=True, check=True
        )
        return time.perf_counter() - start, done.stdout

    def times(self, built_in: bool) -> Iterator[tuple[str, float]]:
        for row in ("`symfat run`, nothing stored", "`symfat run`, nothing changed") if built_in else ():
            yield row, self.python("all", "-m", "symfat", "run")[0]
        text = (self.source / "derivations" / "two_stage_fracture.py").read_text(encoding="utf-8")
        text = text.replace('"two_stage_fracture"', '"mine"')
        rows = ["A file of 70 steps, first run", "The same after an early step is edited", "And then a later step"]
        for row, (old, new) in zip(rows, [("", ""), *EDITS], strict=True):
            assert old in text
            (self.folder / "mine.py").write_text(text := text.replace(old, new), encoding="utf-8")
            yield row, self.python("file", "-m", "symfat", "run", "mine.py")[0]
        first, again, unpickling = map(float, self.python("formula", "-c", LAMBDIFY)[1].split())
        yield from {"`lambdify`, nothing stored": first, "The same call again": again, "Unpickling": unpickling}.items()
        yield "The same call in a new process", float(self.python("formula", "-c", LAMBDIFY)[1].split()[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the runs of all built-in derivations")
    built_in = not parser.parse_args().quick
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, scratch / "release"], check=True)
        subprocess.run(["git", "-C", scratch / "release", "checkout", "--quiet", RELEASE], check=True)
        versions = Version(scratch / "release", scratch / "then"), Version(ROOT, scratch / "now")
        # In turns, so that a machine whose speed drifts treats both alike.
        pairs = zip(*(version.times(built_in) for version in versions), strict=True)
        rows = [[row, f"{then:.3g}", f"{now:.3g}"] for (row, then), (_, now) in pairs]
    print(machine("sympy", "python-flint"), end="\n\n")
    print(markdown(["Seconds", f"Release `{RELEASE}`", "This version"], rows))


if __name__ == "__main__":
    main()
