"""An assessment as short readable text."""

import math

from symfat.analysis.crossings.results import AssessmentResult
from symfat.analysis.presenting import framed
from symfat.text import table


def _probability(value: float, logarithm: float) -> str:
    """One that has underflowed is written from its logarithm."""
    if value > 1e-300 or not -1e12 < logarithm < 0:
        return f"{value:.6g}"
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    return f"{10**fraction:.3f}e{exponent:.0f}"


def describe_assessment(result: AssessmentResult) -> str:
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
    return framed(result.notes, body, result.warnings)
