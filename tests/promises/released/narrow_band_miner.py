"""Miner's damage under a narrow-band load. Try: symfat run examples/narrow_band_miner.py"""

from sympy import Integral, exp, gamma, oo, sqrt

from symfat.symbolic import STRESS, TIME, Derivation, Eq, integrating, solving, substituting

paper = Derivation(
    "narrow_band_miner",
    "Miner's damage under a narrow-band Gaussian load",
    citation="J. W. Miles. On structural fatigue under random loading. J. Aeronaut. Sci. 21 (1954).",
    summary="A narrow-band load has one cycle for each up-crossing of its mean, with Rayleigh amplitudes. "
    "On a Basquin curve the expected damage has a closed form.",
)

t = paper.symbol("t", "time under load", TIME, "nonnegative", argument="time", typical=(1, 1e9))
s = paper.symbol("s", "stress amplitude", STRESS, argument="amplitude", typical=(1, 1000))
sigma = paper.symbol("sigma", "standard deviation of the stress", STRESS, argument="stress_std", typical=(5, 200))
nu = paper.symbol("nu_0", "up-crossings of the mean per unit time", 1 / TIME, argument="rate", typical=(0.1, 1e3))
m = paper.symbol("m", "Basquin exponent", typical=(3, 20))
s_r = paper.symbol("s_r", "a stress on the curve", STRESS, argument="reference_stress", typical=(50, 500))
N_r = paper.symbol("N_r", "life at that stress", argument="reference_cycles", typical=(1e4, 1e8))
life = paper.symbol("T", "expected life", TIME)
peak = paper.symbol("s_max", "an amplitude that may be exceeded", STRESS, argument="amplitude")
count = paper.symbol("k", "number of cycles", argument="cycles", typical=(1, 1e12))
density = paper.function("p", s, "density of the amplitudes", 1 / STRESS)
N = paper.function("N", s, "cycles to failure at a constant amplitude", domain="positive")
D = paper.function("D", t, "expected damage")
tail = paper.function("G", peak, "probability that one cycle exceeds an amplitude")
Q = paper.function("Q", peak, "probability that one of k independent cycles does")

rayleigh = paper.assume("1", Eq(density(s), s / sigma**2 * exp(-(s**2) / (2 * sigma**2))), "Rayleigh amplitudes")
basquin = paper.assume("2", Eq(N(s), N_r * (s_r / s) ** m), "Basquin's curve")
miner = paper.assume("3", Eq(D(t), nu * t * Integral(density(s) / N(s), (s, 0, oo))), "Miner's rule")
damage = paper.derive(
    "4",
    Eq(D(t), nu * t / N_r * (sqrt(2) * sigma / s_r) ** m * gamma(1 + m / 2)),
    "Expected damage",
    by=integrating(miner, rayleigh, basquin),
)
spent = paper.assume("5", Eq(D(life), 1), "The part fails when the damage is 1")
expected_life = paper.derive(
    "6",
    Eq(life, N_r / (nu * gamma(1 + m / 2)) * (s_r / (sqrt(2) * sigma)) ** m),
    "Time at which the expected damage reaches 1",
    by=solving(spent, damage),
)
beyond = paper.assume("7", Eq(tail(peak), Integral(density(s), (s, peak, oo))), "One cycle's chance of exceeding")
one_cycle = paper.derive("8", Eq(tail(peak), exp(-(peak**2) / (2 * sigma**2))), by=integrating(beyond, rayleigh))
independent = paper.assume("9", Eq(Q(peak), 1 - (1 - tail(peak)) ** count), "Cycles are taken as independent")
overload = paper.derive(
    "10",
    Eq(Q(peak), 1 - (1 - exp(-(peak**2) / (2 * sigma**2))) ** count),
    "Probability that an amplitude is exceeded at least once",
    by=substituting(independent, one_cycle),
)

paper.kernel("damage", damage, [t, sigma, nu, s_r, N_r, m], derivatives=[sigma, m])
paper.kernel("life", expected_life, [sigma, nu, s_r, N_r, m])
paper.kernel("overload_probability", overload, [peak, sigma, count], over={peak: (sigma / 100, 38 * sigma)})
