"""What a unit means. The usual ones are known here; Pint, which is slow to load, is asked about the rest."""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

PER_RADIAN = 1 / (2 * math.pi)


@dataclass(frozen=True)
class Unit:
    """`size` is in seconds for a "time" and in hertz for a "frequency". Other kinds are never converted."""

    kind: str
    size: float = 1.0


_PLAIN = [
    (re.compile(pattern), unit)
    for pattern, unit in {
        r"s|secs?|sek|seconds?|sekunden?|с|сек|секунд\w*": Unit("time"),
        r"ms|msecs?|msek|millis|milli(seconds?|sekunden?)|мс|мсек": Unit("time", 1e-3),
        r"[μu](s|secs?)|micros|mi[ck]ro(seconds?|sekunden?)|мкс": Unit("time", 1e-6),
        r"mins?|minutes?|minuten|мин|минут\w*": Unit("time", 60.0),
        r"h|hrs?|hours?|std|stunden?|ч|час\w*": Unit("time", 3600.0),
        r"d|days?|tage?n?|сут\w*|дн(и|ей)": Unit("time", 86400.0),
        r"hz|hertz|гц|cps|c/s|1/s|1/с|s\^?-1": Unit("frequency"),
        r"khz|кгц": Unit("frequency", 1e3),
        r"rpm|cpm|(1|u|rev)/min|min\^?-1|(1|об)/мин": Unit("frequency", 1 / 60),
        r"(rad|radians?)[ /_]?(per[ _])?(s|sec|second)|rad s\^?-1|рад/с": Unit("frequency", PER_RADIAN),
        r"[kmg]?pa|[кмг]?па|[kt]si|psi|(n|kgf?|kp)/mm\^?2|(н|кгс?)/мм\^?2": Unit("stress"),
        r"k?n|кн|lbf|kips?|k?n[ ·*]?m": Unit("force"),
        r"%|[μu]m/m|mm/mm|[μu](ε|e|strain)|microstrain": Unit("strain"),
        r"° ?[cfс]|deg ?[cf]": Unit("temperature"),
        r"[mcμ]?m|мм|м": Unit("length"),
        r"g|m/s\^?2|m/s|mm/s|v|mv": Unit("other"),
    }.items()
]
_KINDS = {"[time]": "time", "1/[time]": "frequency", "[pressure]": "stress", "[force]": "force", "[torque]": "force"}
# Pint evaluates what it is given, so it is given only what a unit can look like.
_UNIT_LIKE = re.compile(r"(?!.*\^[^ /*]*\^)(?!.*\^\(?-?\d{3})[\w °%/*^().·-]{1,40}")
_OTHER_QUANTITY = re.compile(
    r"\bg\s*(\^|\*\*)?2|[(\[]g[)\]]|m/s|м/с|accel|beschleun|ускорен|strain|dehnung|деформац|[µμu]m/m|[µμ]ε|"
    r"force|kraft|[(\[]k?n\b(?!/m)",
    re.IGNORECASE,
)
_STRESS_UNIT = re.compile(r"(?<![^\W\d_])([kmg]?pa|[кмг]?па|ksi|psi|n/mm\^?2|kn)(?![^\W\d_])", re.IGNORECASE)


def _tidy(text: str) -> str:
    return re.sub(r"\s*([/^])\s*", r"\1", text.replace("**", "^").replace("µ", "μ")).strip(" .")


def plain_unit(text: str) -> Unit | None:
    key = _tidy(text).casefold()
    return next((unit for pattern, unit in _PLAIN if pattern.fullmatch(key)), None)


@lru_cache(maxsize=256)
def unit_of(text: str) -> Unit | None:
    """None if it is not understood."""
    if (found := plain_unit(text)) is not None or not _UNIT_LIKE.fullmatch(text := _tidy(text)):
        return found
    try:
        quantity = _registry().Quantity(_registry().parse_expression(text)).to_base_units()
        size = float(quantity.magnitude)
    except Exception:  # Pint's parser raises nearly every kind.
        return None
    kind = next((kind for dimension, kind in _KINDS.items() if quantity.check(dimension)), "other")
    kind = "number" if quantity.dimensionless else kind
    turns = dict(quantity.unit_items()).get("radian", 0)
    return Unit(kind, size * PER_RADIAN**turns) if 0 < size < math.inf else None


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("@alias turn = rev")
    return registry


def stress_unit(heading: str) -> str:
    found = _STRESS_UNIT.search(heading)
    return found[1] if found else ""


def is_no_stress(heading: str) -> bool:
    """Whether it names an acceleration, a velocity, a strain or a force, and no unit of stress."""
    return stress_unit(heading).lower() in ("", "kn") and _OTHER_QUANTITY.search(heading) is not None
