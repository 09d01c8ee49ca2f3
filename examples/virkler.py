"""Fit the first-passage law to Virkler, Hillberry and Goel's (1979) crack growth: virkler.py PATH/virkler.csv

The file has the columns specimen, cycles and length_mm.
"""

import sys

import numpy as np
from scipy import stats

from symfat.analysis import fit_first_passage

if len(sys.argv) != 2:
    sys.exit(__doc__)
_, cycles, length = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
print("length  mean life  Peclet  log-likelihood  variance/mean  KS p-value")
for size in (11, 20, 33, 49.8):
    lives = cycles[np.isclose(length, size)]
    fit = fit_first_passage(lives)
    p_value = stats.kstest(lives, fit.distribution().cdf).pvalue
    print(
        f"{size:6} {fit.mean:10.2f} {fit.peclet:8.3f} {fit.log_likelihood:14.3f} "
        f"{lives.var(ddof=1) / lives.mean():14.0f} {p_value:11.2f}"
    )
print(
    "A constant drift and diffusion would keep variance/mean constant: the law fits one length, and the path "
    "only roughly."
)
