"""What the numbers of an S-N table stand for: logarithms, thousands, reversals, amplitudes or ranges."""

import math
import re

import numpy as np

from symfat.analysis.arguments import Floats
from symfat.analysis.tables.headings import heading_of, is_a_remark
from symfat.analysis.tables.roles import CYCLES, STRESS
from symfat.analysis.tables.scales import scale_in
from symfat.analysis.tables.table import Table
from symfat.analysis.units import plain_unit, unit_of
from symfat.errors import InputError, unknown

_LOGARITHM = re.compile(
    r"(?<![^\W\d_])(?P<name>natural[ _]log|log(?:arithm)?|lg|ln)[ _]?(?P<base>10|2(?![ ]?n)|e\b)?"
    r"(?=n?f?\b|_|s(a|max)?\b|σ|freq|cyc|life|stress|[^\w])"
)
_BASES = {"10": 10.0, "e": math.e, "2": 2.0, "none": None}
_NOT_CYCLES = re.compile(r"\d\d|hundred|billion|млрд|lakh|\bhz|[n\ds]\s*/\s*(\d|n)|\bpasses|\bkm\b|\bmiles")
# No test lasts ten to this power of cycles.
_LONGEST_DECADE = 11


def _plain_text(heading: str) -> str:
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).casefold()


def base_of_logarithm(table: Table, column: int, stated: str | None, flag: str) -> float | None:
    """None if the column holds plain values."""
    if stated is not None:
        if str(stated) not in _BASES:
            raise unknown(f"base for {flag}", str(stated), _BASES)
        return _BASES[str(stated)]
    if (found := _LOGARITHM.search(_plain_text(table.heading(column)))) is None:
        return None
    if found["base"] or not found["name"].startswith("log"):
        return _BASES[found["base"] or ("10" if found["name"] == "lg" else "e")]
    # To an engineer "log" has the base 10, and to a program the base e.
    largest = table.numbers(column, runout_marks=True).max()
    if largest > (_LONGEST_DECADE - 2 if flag == "--cycles-log" else 3.7):
        raise InputError(
            f"{table.name}: {table.label(column)} holds logarithms up to {largest:g}, which seem too large for the "
            f"base 10. Give the base with {flag} e or {flag} 10, or say {flag} none."
        )
    return 10.0


def from_logarithms(table: Table, column: int, values: Floats, base: float, flag: str) -> Floats:
    if np.any(beyond := np.abs(values) * math.log10(base) > 2 * _LONGEST_DECADE):
        raise table.bad_cell(
            int(np.argmax(beyond)), column, f"is too large for a logarithm. If it is none, say {flag} none."
        )
    table.notes.append(f"{table.label(column)} holds logarithms to the base {'e' if base == math.e else f'{base:g}'}")
    return np.asarray(base**values)


def cycles_per_unit(table: Table, column: int) -> float:
    heading = heading_of(table.heading(column))
    text = _LOGARITHM.sub(" ", _plain_text(heading.text)).replace("_", " ")
    text = re.sub(r"[(\[][^)\]]*[)\]]|\bat [\d.]+ ?hz", lambda aside: " " if is_a_remark(aside[0]) else aside[0], text)
    half = 0.5 if re.search(r"reversal|half|halb|полуцикл|\b2\s?n", text) else 1.0
    scale = scale_in(text)
    words = [word for word in heading.words if not CYCLES.vocabulary.fullmatch(word) and len(word) > 1]
    units = [heading.plain_unit, *map(unit_of, (*heading.unknown_asides(CYCLES.vocabulary), *words[-1:]))]
    is_a_time = any(unit and unit.kind in ("time", "frequency") for unit in units)
    has_another_unit = scale is None and any(plain_unit(aside) for aside in heading.asides if aside != "N")
    is_compound = re.search(r"block|flight|hundred|tens |ten ", text)
    if (
        (is_a_time and "hz" not in heading.text.casefold())
        or has_another_unit
        or is_compound
        or (scale is None and _NOT_CYCLES.search(text))
    ):
        raise InputError(
            f"{table.name}: cannot tell how many cycles a unit of {table.label(column)} is. Give that with "
            "--cycles-scale."
        )
    return half * (scale or 1.0)


def warn_of_a_factor(table: Table, column: int) -> None:
    text = re.sub(r"[(\[][^)\]]*=[^)\]]*[)\]]", " ", _LOGARITHM.sub(" ", _plain_text(table.heading(column))))
    if re.search(r"([x×*/(\[]\s*)(10|1e|0[.,]0*1\b)|10\s*\^", text):
        table.warnings.append(
            f"The factor in {table.label(column)} is not applied: results, and any level, are in that column's own "
            "numbers."
        )


def require_a_load(table: Table, column: int) -> None:
    """The fit does not convert stresses, so a unit matters only if it shows the column to be something else."""
    heading = heading_of(table.heading(column))
    warn_of_a_factor(table, column)
    units = [heading.plain_unit] if heading.plain_unit else map(unit_of, heading.unknown_asides(STRESS.vocabulary))
    if any(unit and unit.kind in ("time", "frequency", "temperature", "length") for unit in units) and not (
        set(heading.asides) & {"S", "s"} or re.search(r"(^|[^a-z]|log|lg|ln)s$", heading.name.casefold())
    ):
        raise InputError(
            f"{table.name}: the unit of {table.label(column)} is not one of stress, force or strain. Name the right "
            "column, or confirm this one, with --stress-column."
        )
