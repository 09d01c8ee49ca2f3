"""A fit as short readable text."""

import math

from symfat.analysis.fitting.fatigue_limit import LimitFit
from symfat.analysis.fitting.groups import Groups
from symfat.analysis.fitting.results import FitResult
from symfat.analysis.presenting import framed
from symfat.text import table


def _figure(value: float) -> str:
    return "not found" if math.isnan(value) else f"{value:.6g}"


def describe_fit(result: FitResult) -> str:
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
    if isinstance(best, LimitFit):
        body[0] += " In the fatigue-limit row, it is the limit g for endless life, and the shape is sigma."
    if result.slope is not None:
        body[0] += f" The slope is fixed at {result.slope:g}."
    if isinstance(best, LimitFit) and best.converged:
        body += _describe_limit(best, result, unit)
    if best.profile_intervals:
        more = [("sigma", "shape")] * isinstance(best, LimitFit)
        rows = [
            (
                label,
                *(
                    " to ".join(map(_figure, found[name])) if name in found else ""
                    for found in (best.profile_intervals, best.wald_intervals)
                ),
            )
            for label, name in (("limit", "endurance_limit"), ("m", "m"), ("V", "variation"), *more)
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
            (law, *(_figure(x) for one in found.values() for x in (one.value, one.lower_bound)))
            for law, found in quantiles.items()
        ]
        title = (
            f"At a failure probability of {result.probability:g}, with one-sided {100 * result.confidence:g} % bounds."
            + " The laws part most in the tail." * (len(lines) > 1)
        )
        body.append("\n".join([title, *table(("law", *header), lines)]))
    if result.groups is not None:
        body = [*_describe_groups(result.groups), "== All groups pooled ==", *body]
    return framed(specimens.notes, body, result.warnings)


def _describe_limit(fit: LimitFit, result: FitResult, unit: str) -> list[str]:
    found, gain = fit.parameters, result.aic_gain or 0.0
    shares = ", ".join(f"{100 * float(p):g} % below {limit:.6g}" for p, limit in fit.limit_quantiles.items())
    return [
        f"ln N = {found['b0']:.6g} - {-found['b1']:.5g} ln(S - g) + {found['sigma']:.5g} e, with e standard normal,\n"
        f"and ln g normal, with mean {found['limit_log_mean']:.6g} and deviation {found['limit_log_std']:.4g}.\n"
        f"The limit{unit and ', in' + unit}: {shares}.\n"
        f"By AIC it is {abs(gain):.3g} {'better' if gain > 0 else 'worse'} than the best straight line."
    ]


def _describe_groups(groups: Groups) -> list[str]:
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
