"""Fits and assessments as short readable text."""

import math
from typing import TYPE_CHECKING

from symfat.text import table

if TYPE_CHECKING:
    from symfat.analysis.assessment import Assessment
    from symfat.analysis.fitting.groups import Groups
    from symfat.analysis.fitting.sn import SnFit


def _framed(notes: list[str] | tuple[str, ...], body: list[str], warnings: list[str]) -> str:
    sections = ["\n".join(notes), *body, "\n".join(f"Warning: {warning}" for warning in warnings)]
    return "\n\n".join(filter(None, sections))


def describe_fit(result: "SnFit") -> str:
    specimens, best = result.specimens, result.fits[0]
    unit = specimens.stress_unit and f" {specimens.stress_unit}"
    kind = specimens.stress_kind and f", as a stress {specimens.stress_kind}"
    ranking = [
        (
            f.law + " (not converged)" * (not f.converged),
            f"{f.endurance_limit:.6g}",
            f"{f.m:.5g}",
            f"{f.variation:.4g}",
            f"{f.shape:.5g}",
            f"{f.log_likelihood:.3f}",
            f"{f.aic:.2f}",
        )
        for f in result.fits
    ]
    body = [
        f"{len(specimens.stress)} specimens, {specimens.runout.sum()} run-outs. The limit is the mean endurance "
        f"limit at {result.base_cycles:g} cycles{kind}{unit and ', in' + unit};\nV is its coefficient of variation.",
        "\n".join(table(("law", "limit", "m", "V", "shape", "log-likelihood", "AIC"), ranking)),
    ]
    if best.profile_intervals:
        rows = [
            (
                label,
                *("{:.6g} to {:.6g}".format(*found[name]) for found in (best.profile_intervals, best.wald_intervals)),
            )
            for label, name in (("limit", "endurance_limit"), ("m", "m"), ("V", "variation"))
            if name in best.profile_intervals
        ]
        body.append(
            "\n".join(
                table((f"{100 * result.confidence:g} % intervals, {best.law}", "profile likelihood", "Wald"), rows)
            )
        )
    places = {"stress": f"stress for {result.at_cycles:g} cycles", "life": f"life at {result.at_stress or 0:g}{unit}"}
    if quantiles := {fit.law: found for fit in result.fits if (found := result.quantiles(fit))}:
        header = [cell for name in next(iter(quantiles.values())) for cell in (places[name], "lower bound")]
        lines = [
            (law, *(f"{x:.6g}" for one in found.values() for x in (one.value, one.lower_bound)))
            for law, found in quantiles.items()
        ]
        title = (
            f"At a failure probability of {result.probability:g}, with one-sided {100 * result.confidence:g} % bounds."
            + " The laws part most in the tail." * (len(lines) > 1)
        )
        body.append("\n".join([title, *table(("law", *header), lines)]))
    if result.groups is not None:
        body = [*_describe_groups(result.groups), "== All groups pooled ==", *body]
    return _framed(specimens.notes, body, result.warnings)


def _describe_groups(groups: "Groups") -> list[str]:
    sections = [f"== {name} ==\n\n{found}" for name, found in groups.fits.items()]
    sections += [f"== {name} ==\n\nNot fitted. {reason}" for name, reason in groups.refusals.items()]
    if (comparison := groups.comparison) is None:
        return [*sections, "Fewer than two groups could be fitted, so none are compared."]
    rows = [
        (name, len(found.specimens.stress), f"{one.endurance_limit:.6g}", f"{one.m:.5g}", f"{one.variation:.4g}")
        for name, found in groups.fits.items()
        for one in found.fits
        if one.law == comparison.law
    ]
    verdict = "The groups differ, so do not pool them" if comparison.p_value < 0.05 else "No difference is shown"
    test = (
        f"{verdict}: likelihood ratio {comparison.statistic:.4g} on {comparison.degrees_of_freedom} degrees of "
        f"freedom, p = {comparison.p_value:.2g}."
    )
    return [
        *sections,
        "== The groups compared ==",
        "\n".join([*table((comparison.law, "specimens", "limit", "m", "V"), rows), test]),
    ]


def _probability(value: float, logarithm: float) -> str:
    """One that has underflowed is written from its logarithm."""
    if value > 1e-300 or not -1e12 < logarithm < 0:
        return f"{value:.6g}"
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    return f"{10**fraction:.3f}e{exponent:.0f}"


def describe_assessment(result: "Assessment") -> str:
    logs = result.log_failure_probability
    rows = [
        (name.capitalize(), _probability(p, logs[name]), f"{logs[name]:.8g}")
        for name, p in result.failure_probability.items()
    ]
    body = [
        f"mean {result.mean:.6g}, standard deviation {result.std:.6g}, bandwidth {result.bandwidth:.3g}\n"
        f"effective frequency {result.omega:.8g} rad/s: {result.omega / (2 * math.pi):.8g} mean crossings a second\n"
        f"level {result.level:.6g}, {(result.level - result.mean) / result.std:.4g} standard deviations up: "
        f"{result.crossing_rate:.8g} crossings a second",
        "\n".join(table((f"passing it in {result.time:g} s", "probability", "natural log"), rows)),
    ]
    extras = [f"Starting above it, which is not counted there: {result.start_probability:.3g}"]
    if result.poisson_interval is not None:
        ends = "{:.2g} to {:.2g}".format(*result.poisson_interval)
        extras.insert(0, f"A record this long leaves Poisson's estimate uncertain, from {ends} (95 %).")
    if (simulated := result.simulated) is not None:
        extras.append(f"Simulated: {simulated.value:.4g} (99 % interval {simulated.low:.4g} to {simulated.high:.4g})")
    if result.allowable_crack is not None:
        size = (
            f"{result.allowable_crack:.6g}"
            if math.isfinite(result.allowable_crack)
            else "no size reaches that probability"
        )
        extras.append(f"Allowable crack, by Poisson, in the toughness's unit of length: {size}")
    body.append("\n".join(extras))
    if result.crossings:
        counts = [(f"{c.level:.5g}", c.counted, f"{c.predicted:.4g}") for c in result.crossings]
        body.append("\n".join(table(("up-crossings of", "counted", "predicted"), counts)))
    return _framed(result.notes, body, result.warnings)
