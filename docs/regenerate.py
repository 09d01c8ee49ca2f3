"""Writes kernels.md and the README's picture."""

from pathlib import Path

import jinja2
import numpy as np

import symfat
from symfat.files import MARK, write_generated
from symfat.formulas import formulas_of
from symfat.generated import rice_crossing
from symfat.plotting import COLOURS, new_figure, save
from symfat.reference.naive import lambdified
from symfat.reference.values import reference_value

HERE = Path(__file__).parent


def kernels_page() -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE), trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    modules = {name: list(formulas_of(symfat.derivation(name)).values()) for name in symfat.names()}
    return environment.get_template("kernels.md.jinja").render(mark=MARK, modules=modules)


def draw_errors() -> None:
    formula = formulas_of(symfat.derivation("rice_crossing"))["failure_probability"]
    inputs = [(3600, float(toughness), 0.005, 1.1215, 100, 30, 60) for toughness in np.geomspace(33, 169, 150)]
    exact = [reference_value(formula, values, 25).value for values in inputs]
    figure, (axes,) = new_figure(width=7, height=2.8)
    for name, function, marker, colour in [
        ("as printed, through lambdify", lambdified(formula), "x", COLOURS[1]),
        ("symfat", rice_crossing.failure_probability, ".", COLOURS[0]),
    ]:
        errors = [max(float(abs((float(function(*x)) - f) / f)), 1e-17) for x, f in zip(inputs, exact, strict=True)]
        axes.loglog([float(f) for f in exact], errors, marker, color=colour, markersize=4, label=name)
    axes.set(xlabel="exact probability of failure", ylabel="relative error", xlim=(1, 1e-290))
    axes.legend(loc="center right")
    save(figure, HERE / "error.svg")


if __name__ == "__main__":
    write_generated({HERE / "kernels.md": kernels_page()})
    draw_errors()
