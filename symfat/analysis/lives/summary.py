"""A life as short readable text."""

import math

from symfat.analysis.lives.cracks import CrackLife
from symfat.analysis.lives.rates import Curve
from symfat.analysis.lives.results import LifeResult
from symfat.analysis.presenting import framed
from symfat.text import table

METHOD_NAMES = {
    "narrow_band": "narrow band",
    "dirlik": "Dirlik",
    "tovo_benasciutti": "Tovo-Benasciutti",
    "rainflow": "rainflow",
}
_YEAR = 365.25 * 86400


def _time(seconds: float) -> str:
    if not 7200 < seconds < math.inf:
        return f"{seconds:.6g} s"
    return f"{seconds:.6g} s ({f'{seconds / _YEAR:.3g} years' if seconds > _YEAR else f'{seconds / 3600:.4g} h'})"


def describe_life(result: LifeResult) -> str:
    body = [_of_the_load(result)]
    body += _of_the_curve(result, result.curve) if result.curve else []
    body += _of_the_crack(result, result.crack) if result.crack else []
    return f"{result.understood}\n\n{framed(result.notes, [*body, _answer(result)], result.warnings)}"


def _of_the_load(result: LifeResult) -> str:
    lines = []
    if result.loading.band.has_a_spectrum:
        lines.append(
            f"mean {result.mean:.6g}, standard deviation {result.std:.6g}, {result.frequency:.6g} mean crossings a "
            f"second, irregularity {result.alpha2:.3g}"
        )
    if result.cycles_counted is not None:
        lines.append(f"{result.cycles_counted:,.1f} rainflow cycles in {_time(result.loading.duration)}")
    return "\n".join(lines)


def _answer(result: LifeResult) -> str:
    method, chance = METHOD_NAMES[result.method], f"at a failure probability of {result.probability:g}"
    if result.crack is not None and result.answer == result.crack.life:
        what = f"the life of the crack {chance}"
    elif result.design_life is not None:
        what = f"the {100 * result.confidence:g} % lower bound on the life {chance}, by {method}"
    else:
        what = f"the life on this curve, by {method}"
    if result.cycles_counted is not None:
        what += f". That is {result.answer / result.loading.duration:.6g} repeats of the load"
    return f"Answer: {_time(result.answer)}, {what}."


def _of_the_curve(result: LifeResult, curve: Curve) -> list[str]:
    rows = [
        (METHOD_NAMES[name], f"{rate:.6g}", _time(result.life[name]), f"{result.equivalent_amplitude[name]:.6g}")
        for name, rate in result.damage_rate.items()
    ]
    equivalent = f"equivalent amplitude at {result.equivalent_frequency:g} Hz"
    header = ("method", "damage a second", "median life" if result.law else "life", equivalent)
    line = f"N = {curve.cycles:.6g} ({curve.amplitude:.6g} / amplitude)^{curve.slope:.5g}"
    line += "" if curve.second_slope is None else f", with the slope {curve.second_slope:g} below that knee"
    lines, method = [], METHOD_NAMES[result.method]
    if (design := result.design_life) is not None:
        lines.append(f"Life at a failure probability of {result.probability:g}, by {method}: {_time(design.value)}")
        lines.append(f"Its one-sided {100 * result.confidence:g} % lower bound: {_time(design.lower_bound)}")
    if result.time is not None and result.failure_probability is not None:
        lines.append(f"Chance of failure within {_time(result.time)}: {result.failure_probability:.4g}")
    elif result.time is not None:
        damage = result.time * result.damage_rate[result.method]
        lines.append(
            f"Damage in {_time(result.time)}, by {method}: {damage:.4g}. A chance of failure needs --specimens."
        )
    return ["\n".join([line, *table(header, rows)]), "\n".join(lines)]


def _of_the_crack(result: LifeResult, crack: CrackLife) -> list[str]:
    lines = [
        f"The crack grows from {crack.initial_size:g} to {crack.critical_size:.6g}, under a peak stress of "
        f"{crack.peak_stress:.6g}.",
        f"Mean life {_time(crack.mean)}, standard deviation {crack.std:.4g} s.",
        *table(("probability", "life of the crack"), [(p, _time(time)) for p, time in crack.quantiles.items()]),
    ]
    if result.time is not None:
        lines.append(f"Chance of reaching that size within {_time(result.time)}: {crack.failure_probability:.4g}")
    return ["\n".join(lines)]
