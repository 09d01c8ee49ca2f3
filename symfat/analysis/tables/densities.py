"""What the second column of a spectrum holds, and how it becomes a power density."""

import re
from dataclasses import dataclass

import numpy as np

from symfat.analysis.arguments import Floats, require_between
from symfat.analysis.tables.headings import Heading, heading_of, words_of
from symfat.analysis.tables.table import Table
from symfat.analysis.units import PER_RADIAN, Unit, plain_unit, unit_of
from symfat.errors import InputError, unknown

# What the square of a line's value, or the value itself, adds to the variance.
LINES = {"amplitude": (2, 0.5), "rms": (2, 1.0), "mean-square": (1, 1.0)}
FORMS = ("power", "root", "db", "log10", *LINES)
_ROOT = re.compile(
    r"(?:sqrt|√|rt|root)[ _-]?\(?(?P<before>[^()]+?)\)?|\(?(?P<after>[^()]+?)\)?\^\(?(?:0?[.,]5|1[/⁄]2)\)?",
    re.IGNORECASE,
)
_DIVIDED = re.compile(r"/|[ _]per[ _]", re.IGNORECASE)
_NEGATIVE_POWER = re.compile(r"(.*?)[ .·*]*(k?hz|гц)\^?\(?-(1|0[.,]5|1/2)\)?", re.IGNORECASE)
_TIMES_SECONDS = re.compile(r"(.*(?:2|\)))[ .·*_]*(?:s|sec|с)((?:/|[ _]per[ _]|_)(?:rad|рад))?", re.IGNORECASE)
_FACTOR = re.compile(r"^\s*(?:10\^|1e)\(?([+-]?\d{1,2})\)?[ *·]", re.IGNORECASE)
_SAYS_DENSITY = re.compile(r"a?psd|density|\w*dichte|плотность|спм")
_ANOTHER_QUANTITY = re.compile(
    r"\b(log|lg|ln)(10)?(\b|_|psd)|root (psd|of)|wurzel|psd ?[\^/*]|\* ?psd|thousand|million|tsd|тыс|"
    r"normali[sz]|normiert|relative|\besd\b|phase|coheren|transmiss|transfer|error|uncertain|\b(pk|peak) ?\^?2"
)
_ORDINARY = re.compile(
    r"stress|strain|load|force|acc\w*|disp\w*|value|[sgpy]|[sgp](xx|yy|f)|f|one|two|single|sided|spannung|напряжени\w*"
)
_SAYS_LINES = re.compile(r"amp|ampl|amplitude\w*|magnitude|mag|fft|dft|peak|pk|rms|srs|asd|lsd|амплитуд\w*|autopower")


@dataclass(frozen=True)
class Density:
    """It is in one of the `FORMS`. `band` is the unit of frequency that it is per, if the heading says."""

    form: str
    band: Unit | None = None
    factor: float = 1.0


def _split(text: str) -> tuple[str, Unit, bool] | None:
    """The numerator of a unit, the band that it is per, and whether it is per the root of that."""
    text = text.replace("**", "^").strip()
    if found := _NEGATIVE_POWER.fullmatch(text):
        return found[1], plain_unit(found[2]) or Unit("frequency"), found[3] != "1"
    for sign in _DIVIDED.finditer(text):
        below = text[sign.end() :].strip()
        root = _ROOT.fullmatch(below)
        below = (root["before"] or root["after"]) if root else below.removeprefix("(").removesuffix(")")
        is_likely = re.search(r"hz|rad|min|cycle|rev", below.casefold()) and not re.search("/.*hz", below.casefold())
        band = plain_unit(below) or (unit_of(below) if is_likely else None)
        if band is not None and band.kind == "frequency":
            return text[: sign.start()], band, root is not None
    if found := re.fullmatch(r"(.*?)[ _]?(?:sqrt|rt|root)[ _]?(k?hz)", text, re.IGNORECASE):
        return found[1], plain_unit(found[2]) or Unit("frequency"), True
    if found := _TIMES_SECONDS.fullmatch(text):
        # Seconds alone are per hertz or per rad/s, as the frequency is.
        return found[1], Unit("frequency", PER_RADIAN if found[2] else 0.0), False
    if found := re.fullmatch(r"(.*2)[ _]?(k?hz)", text, re.IGNORECASE):
        return found[1], plain_unit(found[2]) or Unit("frequency"), False
    return None


def density_in(table: Table, column: int, stated: str | None, scale: float | None) -> Density:
    if stated is not None and stated.lower() not in FORMS:
        raise unknown("form of density", stated, FORMS)
    heading = heading_of(table.heading(column))
    parts = next(filter(None, map(_split, (*heading.asides[::-1], heading.name, heading.text))), None)
    band = parts[1] if parts and parts[1].size else None
    factor = 10.0 ** int(found[1]) if parts and (found := _FACTOR.match(parts[0])) else 1.0
    factor = factor if scale is None else require_between("--density-scale", scale)
    return Density(stated.lower() if stated else _form(table, column, heading, parts, factor), band, factor)


def _form(table: Table, column: int, heading: Heading, parts: tuple[str, Unit, bool] | None, factor: float) -> str:
    words, label = words_of(heading.text), f"{table.name}: {table.label(column)}"
    says_density, says_lines = (any(map(pattern.fullmatch, words)) for pattern in (_SAYS_DENSITY, _SAYS_LINES))
    if any(re.fullmatch(r"db[a-z]{0,2}|дб|decibels?", word) for word in words) or re.search(r"[a-z_]dB", heading.text):
        raise InputError(
            f"{label} is in dB. If that is 10 log10 of a power density over 1 of the load's unit squared, say "
            "--density db; give --level in units of any other reference."
        )
    is_scaled = factor == 1 and re.search(r"[x×*]\s*10|10\s*\^|\b1e[+-]?\d", heading.text.casefold())
    is_per_something = parts is None and re.search(r"(2|\))\s*/\s*[^\W\d]|oct|sqrt|√", heading.text.casefold())
    if is_scaled or is_per_something or _ANOTHER_QUANTITY.search(heading.text.casefold()):
        raise InputError(
            f"{label} is not understood as a power density. Say what it holds with --density, such as power or log10, "
            "and give any factor with --density-scale."
        )
    is_squared = re.search(r"2|sq", parts[0] if parts else " ".join(heading.asides)) is not None
    if parts is not None and (parts[2] or is_squared):
        return "root" if parts[2] else "power"
    has_a_load_unit = heading.plain_unit is not None and heading.plain_unit.kind not in ("time", "frequency")
    if not says_density and words != ["asd"] and (says_lines or has_a_load_unit or is_squared or parts):
        raise InputError(
            f"{label} seems to hold the amplitude or the power of each line, and not a power density. Say which with "
            "--density amplitude (peak), rms or mean-square for evenly spaced lines, or else root or power."
        )
    is_unknown = not says_density and not all(map(_ORDINARY.fullmatch, words))
    if has_a_load_unit or is_squared or parts or says_lines or is_unknown:
        table.warnings.append(
            f"The {table.label(column)} is taken as a power density, though its heading has no unit squared per "
            "Hz. Confirm that with --density power, or say --density root or amplitude."
        )
    elif said := [text for text in table.titles if re.search(r"\bdb\b|sqrt|√|rthz|amplitude|\bfft\b", text.casefold())]:
        table.warnings.append(
            f"The {table.label(column)} is taken as a power density, though the file says "
            f"{said[0].strip()[:60]!r}. Say what it holds with --density."
        )
    return "power"


def as_power(table: Table, column: int, density: Density, frequency: Floats) -> Floats:
    """Per the density's band, or for amplitudes per the unit of `frequency`."""
    values = table.numbers(column)
    if density.form in ("db", "log10"):
        decades = values / (10 if density.form == "db" else 1)
        if np.any(decades > 100):
            raise table.bad_cell(int(np.argmax(values)), column, "is too large for a logarithm. Check --density.")
        return np.asarray(10**decades * density.factor)
    values = values * density.factor
    if np.any(values < 0):
        raise table.bad_cell(
            int(np.argmax(values < 0)),
            column,
            "is negative, which a power density cannot be. For decibels say --density db, and for a missing value "
            "--missing.",
        )
    if density.form not in LINES:
        return values**2 if density.form == "root" else values
    spacing = np.abs(np.diff(frequency))
    if len(spacing) == 0 or not np.ptp(spacing) < 0.02 * spacing.mean():
        raise InputError(
            f"{table.name}: --density {density.form} needs evenly spaced lines. Try --density root or power."
        )
    table.warnings.append(
        "The lines are taken as Gaussian noise, whose amplitudes scatter. Give steady sines as a --record instead."
    )
    # Each end line has only half a band under it. A line at 0 is the mean, which is no part of the variance.
    ends = np.isin(np.arange(len(values)), (0, len(values) - 1))
    power, share = LINES[density.form]
    return np.asarray(values**power * share / spacing.mean() * (1 + ends) * (frequency != 0))
