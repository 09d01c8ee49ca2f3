"""S-N fits of several groups of specimens, and whether they differ."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from symfat.analysis.fitting.specimens import Specimens
from symfat.errors import InputError

# A whole fit, which holds its groups in turn.
Fitted = Any
_MOST_GROUPS = 50


@dataclass(frozen=True)
class Comparison:
    """The likelihood-ratio test of one curve for all against one for each, under the law that fits the groups best."""

    law: str
    statistic: float
    degrees_of_freedom: int
    p_value: float


@dataclass(frozen=True)
class Groups:
    """`refusals` say why a group has no fit."""

    fits: dict[str, Fitted]
    refusals: dict[str, str]
    comparison: Comparison | None

    @classmethod
    def of(cls, specimens: Specimens, fit: Callable[[Specimens], Fitted]) -> "Groups":
        assert specimens.groups is not None
        names = list(dict.fromkeys(specimens.groups.tolist()))
        if len(names) > _MOST_GROUPS:
            raise InputError(
                f"--group-by gives {len(names)} groups, and takes at most {_MOST_GROUPS}. Check the column."
            )
        fits, refusals = {}, {}
        for name in names:
            try:
                fits[name] = fit(specimens.of_group(name))
            except InputError as refusal:
                refusals[name] = str(refusal)
        if len(fits) < 2:
            return cls(fits, refusals, None)
        fitted = replace(specimens, groups=np.where(np.isin(specimens.groups, list(fits)), "fitted", ""))
        return cls(fits, refusals, _compared(list(fits.values()), fit(fitted.of_group("fitted"))))

    def as_dict(self) -> dict[str, Any]:
        return {
            "groups": [{"name": name} | found.as_dict() for name, found in self.fits.items()],
            "unfitted_groups": [{"name": name, "reason": reason} for name, reason in self.refusals.items()],
            "comparison": None if self.comparison is None else asdict(self.comparison),
        }


def _compared(groups: list[Fitted], pooled: Fitted) -> Comparison | None:
    *apart, together = (
        {one.law: one.log_likelihood for one in found.fits if one.converged} for found in (*groups, pooled)
    )
    totals = {law: sum(each[law] for each in apart) for law in together if all(law in each for each in apart)}
    if not totals:
        return None
    counts = {one.law: one.parameter_count for one in pooled.fits}
    law = max(totals, key=lambda law: totals[law] - counts[law] * len(groups))
    statistic, freedom = max(2 * (totals[law] - together[law]), 0.0), counts[law] * (len(groups) - 1)
    return Comparison(law, statistic, freedom, float(special.chdtrc(freedom, statistic)))
