"""Time one S-N fit beside SurPyval and lifelines, and measure the coverage of the intervals."""

import warnings
from typing import Any

import lifelines
import numpy as np
import pandas as pd
import surpyval
from timing import best_time, machine, markdown

from symfat.analysis import fit
from symfat.analysis.distributions import sn_life
from symfat.generated import sn_life as kernels
from symfat.parallel import map_over_cores

M, LIMIT, BASE = 10.0, 250.0, 1e7
SHAPES = {"normal": 0.05, "lognormal": 0.05, "weibull": 25.0, "loglogistic": 36.0}
TRIALS = 1000


def life(law: str, stress: Any) -> Any:
    shape = SHAPES[law]
    return sn_life(
        law, getattr(kernels, f"{law}_median")(stress, LIMIT, BASE, M, *[shape] * (law != "normal")), M, shape
    )


def simulated(law: str, count: int, seed: int) -> tuple[Any, Any, Any]:
    """Five levels, with the tests stopped at 4e6 cycles, which makes about one in six a run-out."""
    stress = np.resize([360.0, 330, 300, 280, 260], count)
    lives = life(law, stress).rvs(random_state=seed)
    return stress, np.minimum(lives, 4e6), lives > 4e6


def speed(count: int) -> list[str]:
    stress, cycles, runout = simulated("weibull", count, 0)
    x = np.log(stress / 300)
    frame = pd.DataFrame({"x": x, "life": cycles / 1e6, "failed": ~runout})
    slopes = {
        "C": lambda: fit(stress, cycles, runout, law="weibull", target="c").fits[0].m,
        "NumPy": lambda: fit(stress, cycles, runout, law="weibull", target="numpy").fits[0].m,
        "SurPyval": lambda: surpyval.WeibullAFT.fit(x=cycles / 1e6, Z=x[:, None], c=runout.astype(int)).params[-1],
        "lifelines": lambda: -lifelines.WeibullAFTFitter().fit(frame, "life", "failed").params_["lambda_", "x"],
    }
    if not np.allclose([abs(slope()) for slope in slopes.values()], slopes["C"](), rtol=1e-3):
        raise SystemExit(f"The fits differ: { {name: slope() for name, slope in slopes.items()} }")
    times = [best_time(slope, budget=1) for slope in slopes.values()]
    return [f"{count:,}", *(f"{1000 * time:.3g}" for time in times), f"{min(times[2:]) / times[0]:.1f}"]


def coverage(setting: tuple[str, int]) -> list[str]:
    law, count = setting
    truth = {"m": M, "endurance_limit": LIMIT, "shape": SHAPES[law]}
    hits = []
    for seed in range(TRIALS):
        (result,) = fit(*simulated(law, count, seed), law=law).fits
        intervals = [found[name] for name in truth for found in (result.profile_intervals, result.wald_intervals)]
        covered = [
            low < value < high for (low, high), value in zip(intervals, np.repeat([*truth.values()], 2), strict=True)
        ]
        hits.append([*covered, result.life(0.01, 300).lower_bound < life(law, 300).ppf(0.01)])
    rates = 100 * np.mean(hits, axis=0)
    return [f"{law}, {count}", *(f"{rates[i]:.0f} / {rates[i + 1]:.0f}" for i in (0, 2, 4)), f"{rates[6]:.1f}"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(machine("numpy", "surpyval", "lifelines"), "\n")
    header = ["Specimens", "symfat, C (ms)", "symfat, NumPy", "SurPyval", "lifelines", "faster peer over C"]
    print(markdown(header, [speed(125), speed(10_000)]))
    header = ["Law, specimens", "m: profile / Wald (%)", "limit", "shape", "lower bound on the 1 % life"]
    print(markdown(header, list(map_over_cores(coverage, [(law, count) for law in SHAPES for count in (10, 15, 125)]))))
