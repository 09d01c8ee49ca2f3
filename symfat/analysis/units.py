"""What a column's heading says of its unit."""

import re

_STRESS_UNIT = re.compile(r"(?<![^\W\d_])([kmg]?pa|[кмг]?па|ksi|psi|n/mm\^?2|kn)(?![^\W\d_])", re.IGNORECASE)
_OTHER_QUANTITY = re.compile(
    r"\bg\s*(\^|\*\*)?2|[(\[]g[)\]]|m/s|м/с|accel|beschleun|ускорен|strain|dehnung|деформац|[µμu]m/m|[µμ]ε|"
    r"force|kraft|[(\[]k?n\b(?!/m)",
    re.IGNORECASE,
)


def stress_unit(heading: str) -> str:
    found = _STRESS_UNIT.search(heading)
    return found[1] if found else ""


def is_no_stress(heading: str) -> bool:
    """Whether it names an acceleration, a velocity, a strain or a force, and no unit of stress."""
    return stress_unit(heading).lower() in ("", "kn") and _OTHER_QUANTITY.search(heading) is not None
