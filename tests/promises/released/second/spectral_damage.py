"""Miner's damage and Paris's growth under a stationary Gaussian load. It is from none of the five papers."""

from sympy import (
    Abs,
    Derivative,
    Expr,
    Integral,
    Interval,
    Limit,
    Piecewise,
    Rational,
    exp,
    gamma,
    lowergamma,
    oo,
    pi,
    sec,
    sqrt,
    uppergamma,
)

from symfat.symbolic import (
    LENGTH,
    STRESS,
    TIME,
    Derivation,
    Eq,
    Phi,
    at,
    differentiating,
    integrating,
    normal_density,
    solving,
    substituting,
    taking_limit,
)

paper = Derivation(
    "spectral_damage",
    "Fatigue damage from the spectrum of a load",
    citation="Not from the five papers. S. O. Rice, Bell Syst. Tech. J. 24 (1945); T. Dirlik, thesis, University of "
    "Warwick (1985); D. Benasciutti and R. Tovo, Int. J. Fatigue 27 (2005); J. Goodman (1899); K. Walker, ASTM STP "
    "462 (1970); C. Feddersen, ASTM STP 410 (1966). The labels are ours.",
    summary="""Miner's sum turns a law of amplitudes into a rate of damage. Rice's law of peaks is exact for a
    Gaussian load, and is Rayleigh's in a narrow band. The laws of Dirlik and of Tovo and Benasciutti are fits to
    rainflow counts, so they are assumed; what is derived is the damage that follows from each. Every stress here is
    an amplitude, never a range.""",
)
SHARE = Interval.Lopen(0, 1)

a = paper.symbol("a", "stress amplitude", STRESS, argument="amplitude", typical=(0.01, 1e3))
s = paper.symbol("s", "standard deviation of the stress", STRESS, argument="stress_std", typical=(0.1, 500))
r = paper.symbol("r", "scale of a law of amplitudes", STRESS)
nu = paper.symbol("nu_0", "up-crossings of the mean in unit time", 1 / TIME, argument="frequency")
S = paper.symbol("S", "amplitude at the base, or at the knee", STRESS, argument="limit", typical=(10, 1e3))
N_b = paper.symbol("N_b", "life at that amplitude", argument="base_cycles", typical=(1e4, 1e9))
m = paper.symbol("m", "slope of the S-N curve, above any knee", argument="slope", typical=(1, 30))
m2 = paper.symbol("m_2", "slope below the knee", argument="second_slope", typical=(1, 60))
N = paper.symbol("N", "a life in cycles", argument="cycles", typical=(1, 1e15))
alpha1 = paper.symbol("alpha_1", "bandwidth parameter, 1 in a narrow band", domain=SHARE, argument="alpha1")
alpha2 = paper.symbol(
    "alpha_2", "mean crossings for each peak, 1 in a narrow band", domain=SHARE, argument="alpha2", typical=(0.01, 1)
)
l0, l1, l2, l4 = (
    paper.symbol(f"lambda_{k}", f"spectral moment of order {k}", STRESS**2 / TIME**k, argument=f"m{k}")
    for k in (0, 1, 2, 4)
)

paper.section("The curve, and the damage of one cycle")
one = paper.function("d", a, "damage of one cycle, on one slope")
two = paper.function("d_2", a, "damage of one cycle, on two slopes")
basquin = paper.assume("1", Eq(one(a), (a / S) ** m / N_b), "Damage of a cycle, by Basquin's curve and Miner's rule")
kneed = paper.assume(
    "2",
    Eq(two(a), Piecewise((basquin.rhs, a > S), (basquin.rhs.subs(m, m2), True))),
    "Damage of a cycle, with another slope below a knee",
)
a_N = paper.symbol("a_N", "amplitude that gives the life N", STRESS)
used_up = paper.assume("3", Eq(N * one(a_N), 1))
strength = paper.derive("4", Eq(a_N, S * (N_b / N) ** (1 / m)), "Amplitude for a life", by=solving(used_up, basquin))

paper.section("Mean stress")
mean = paper.symbol("sigma_m", "mean stress", STRESS, "real", argument="mean", typical=(-500, 0, 500))
ultimate = paper.symbol("sigma_u", "ultimate strength", STRESS, argument="ultimate", typical=(100, 3000))
power = paper.symbol("gamma", "Walker's exponent", domain=SHARE, argument="exponent", typical=(0.1, 1))
a_G, a_W = (paper.symbol(f"a_{name[0]}", f"{name}'s amplitude at zero mean", STRESS) for name in ("Goodman", "Walker"))
line = paper.assume("5", Eq(a / a_G + mean / ultimate, 1), "Goodman's line", given=mean < ultimate)
goodman = paper.derive(
    "6", Eq(a_G, a * ultimate / (ultimate - mean)), "Equivalent amplitude at zero mean, by Goodman", by=solving(line)
)
walker = paper.assume(
    "7",
    Eq(a_W, (mean + a) ** (1 - power) * a**power),
    "Equivalent amplitude at zero mean, by Walker. The exponent is that of the amplitude",
    given=mean + a > 0,
)

paper.section("Rice's law of peaks")
irregular = paper.assume("8", Eq(alpha2, l2 / sqrt(l0 * l4)), "Mean crossings for each peak")
banded = paper.assume("9", Eq(alpha1, l1 / sqrt(l0 * l2)), "Bandwidth parameter from the first moment")
peaks_over = paper.function("Q", a, "share of peaks that are over a above the mean")
peaks = paper.function("p", a, "density of peaks", 1 / STRESS)
rayleigh = paper.function("p_R", [a, r], "Rayleigh's density", 1 / STRESS)
width = sqrt(1 - alpha2**2)
broad = alpha2 < 1
rice = paper.assume(
    "10",
    Eq(peaks_over(a), Phi(-a / (s * width)) + alpha2 * exp(-(a**2) / (2 * s**2)) * Phi(alpha2 * a / (s * width))),
    "Share of peaks above a height, by Rice",
    given=broad,
)
slope = paper.assume("11", Eq(peaks(a), -Derivative(peaks_over(a), a)))
bell = paper.assume("12", Eq(rayleigh(a, r), a / r**2 * exp(-(a**2) / (2 * r**2))))
rice_density = paper.derive(
    "13",
    Eq(
        peaks(a),
        width / s * normal_density(a / (s * width)) + alpha2 * bell.rhs.subs(r, s) * Phi(alpha2 * a / (s * width)),
    ),
    "Density of peaks, by Rice",
    by=differentiating(slope, rice),
    given=broad,
)
paper.derive(
    "14",
    Eq(Limit(rice_density.rhs, alpha2, 1, "-"), rayleigh(a, s)),
    "In a narrow band it is Rayleigh's",
    by=taking_limit(bell),
)

paper.section("Mean damage of a cycle")
exponential = paper.function("p_E", [a, r], "the exponential density", 1 / STRESS)
decay = paper.assume("15", Eq(exponential(a, r), exp(-a / r) / r))
on_one = [paper.function(f"E_{law}", r, f"mean damage on one slope, for {law} amplitudes") for law in "RE"]
on_two = [paper.function(f"F_{law}", r, f"mean damage on two slopes, for {law} amplitudes") for law in "RE"]
means = {}
for place, (density, scale, shape) in enumerate([(bell, sqrt(2) * r, 2), (decay, r, 1)]):
    knee = (S / scale) ** shape
    whole = (scale / S) ** m * gamma(1 + m / shape) / N_b
    above = (scale / S) ** m * uppergamma(1 + m / shape, knee) / N_b
    below = (scale / S) ** m2 * lowergamma(1 + m2 / shape, knee) / N_b
    for offset, (of_law, curve, value) in enumerate([(on_one, basquin, whole), (on_two, kneed, above + below)]):
        label = 16 + 2 * place + offset
        average = paper.assume(f"{label}a", Eq(of_law[place](r), Integral(curve.lhs * density.lhs, (a, 0, oo))))
        means[of_law[place]] = paper.derive(
            str(label), Eq(of_law[place](r), value), by=integrating(average, curve, density)
        )

paper.section("Dirlik's coefficients")
D1, D2, Q = (paper.symbol(name, "Dirlik's coefficient") for name in ("D_1", "D_2", "Q_D"))
D3, R = (paper.symbol(name, "Dirlik's coefficient, of either sign", domain="real") for name in ("D_3", "R"))
ordered = alpha1 > alpha2
x_m = alpha1 * alpha2
first = paper.assume("20", Eq(D1, 2 * (x_m - alpha2**2) / (1 + alpha2**2)), given=ordered)
ratio = paper.assume("21", Eq(R, (alpha2 - x_m - D1**2) / (1 - alpha2 - D1 + D1**2)))
second = paper.assume("22", Eq(D2, (1 - alpha2 - D1 + D1**2) / (1 - R)))
third = paper.assume("23", Eq(D3, 1 - D1 - D2))
fourth = paper.assume("24", Eq(Q, Rational(5, 4) * (alpha2 - D3 - D2 * R) / D1))
printed = [first, ratio, second, third, fourth]
# As printed they cancel to nothing in a narrow band. In the gap between the two, they do not.
gap, short, spread, size = alpha1 - alpha2, 1 - alpha1, 1 - alpha2, 1 + alpha2**2
of_first = 2 * alpha2 * gap / size
lower = short * size + gap * spread**2 + of_first**2 * size
apart = spread * short * size + gap * spread**2 + 2 * of_first**2 * size
rest = spread * (1 + alpha2) * size**3 + 2 * alpha2 * gap * size**2 * (4 * alpha2 - size) - 16 * (alpha2 * gap) ** 3
coefficients = [
    paper.derive(label, Eq(symbol, value), note, by=substituting(*printed), given=ordered, origin="extension")
    for label, symbol, value, note in [
        ("20a", D1, of_first, "The same, without differences that cancel in a narrow band"),
        ("21a", R, (alpha2 * short - of_first**2) * size / lower, ""),
        ("22a", D2, lower**2 / (size * apart), ""),
        ("23a", D3, alpha2 * gap * rest / (size**3 * apart), ""),
        ("24a", Q, Rational(5, 4) * of_first, ""),
    ]
]

paper.section("Rates of damage")
b = paper.symbol("b", "Tovo and Benasciutti's weight", domain="real")
weight = paper.assume(
    "25",
    Eq(b, gap * (Rational("1.112") * short * spread * exp(Rational("2.11") * alpha2) + gap) / spread**2),
    "Their weight of 2005",
    given=[broad, alpha1 >= alpha2],
)


def laws(of_rayleigh: Expr, of_exponential: Expr) -> dict[str, Expr]:
    """Each law's mixture for one mean crossing, of whatever is given for the two kinds of amplitude."""

    def R_(scale: Expr) -> Expr:
        return of_rayleigh.subs(r, scale * s)

    return {
        "narrow_band": R_(1),
        "dirlik": (D1 * of_exponential.subs(r, Q * s) + D2 * R_(Abs(R)) + D3 * R_(1)) / alpha2,
        "tovo_benasciutti": b * R_(1) + (1 - b) * R_(alpha2) / alpha2,
    }


SOURCES = {"narrow_band": "a narrow band", "dirlik": "Dirlik", "tovo_benasciutti": "Tovo and Benasciutti"}
DETAILS = {"narrow_band": [], "dirlik": coefficients, "tovo_benasciutti": [weight]}
for number, (name, source) in enumerate(SOURCES.items(), 26):
    tag = "".join(word[0] for word in name.upper().split("_"))
    cycles = paper.function(f"n_{tag}", a, f"cycles in unit time and amplitude, for {source}", 1 / (TIME * STRESS))
    counted = paper.assume(
        f"{number}", Eq(cycles(a), nu * laws(rayleigh(a, r), exponential(a, r))[name]), f"Cycles, for {source}"
    )
    for suffix, letter, curve, averages, slopes in [
        ("", "a", basquin, on_one, [m]),
        ("_two_slopes", "c", kneed, on_two, [m, m2]),
    ]:
        rate = paper.symbol(f"{'dg'[len(slopes) - 1]}_{tag}", f"rate of damage, for {source}", 1 / TIME)
        miner = paper.assume(f"{number}{letter}", Eq(rate, Integral(curve.lhs * cycles(a), (a, 0, oo))), "Miner's sum")
        closed = [means[average].rhs for average in averages]
        result = paper.derive(
            f"{number}{chr(ord(letter) + 1)}",
            Eq(rate, nu * laws(*closed)[name]),
            f"Damage in unit time, for {source}, on {'one slope' if len(slopes) == 1 else 'two slopes'}",
            by=integrating(miner, counted, curve, bell, decay),
        )
        band = [alpha1, alpha2] * bool(DETAILS[name])
        limits = {
            "dirlik": [at(alpha1, alpha2, gives=nu * closed[0].subs(r, alpha2 * s) / alpha2)],
            "tovo_benasciutti": [at(alpha2, 1, gives=nu * closed[0].subs(r, s))],
        }
        paper.kernel(
            name + suffix,
            result,
            [s, nu, *band, S, N_b, *slopes],
            using=DETAILS[name],
            outside=limits.get(name, []),
            over={alpha1: (alpha2, 1)} if band else {},
        )
d_P = paper.symbol("d_P", "rate of damage if each peak above the mean is a cycle", 1 / TIME)
of_peaks = paper.assume(
    "29",
    Eq(d_P, nu / alpha2 * Integral(one(a) * peaks(a), (a, 0, oo))),
    "Damage in unit time, by Miner's sum over Rice's peaks above the mean",
    given=broad,
)

paper.section("Growth of a crack")
n = paper.symbol("n", "Paris exponent", typical=(1, 10))
WAY = LENGTH ** (1 - n / 2)
C = paper.symbol("C", "Paris constant, for the range of K", WAY / STRESS**n, argument="c", typical=(1e-14, 1e-8))
l = paper.symbol("l", "crack size", LENGTH)
start = paper.symbol("l_0", "initial crack size", LENGTH, argument="initial_length", typical=(1e-5, 1e-2))
end = paper.symbol("l_1", "final crack size", LENGTH, argument="length")
W = paper.symbol("W", "full width of the plate, whose crack is twice its size", LENGTH, argument="width")
Y0 = paper.symbol("Y_0", "geometry factor at the initial size", argument="initial_geometry", typical=(0.3, 5))
Y1 = paper.symbol("Y_1", "geometry factor at the final size", argument="geometry", typical=(0.3, 5))
Y = paper.function("Y", l, "geometry factor in K = Y stress sqrt(pi l)", domain="positive")
Y_s = paper.symbol("Y_s", "geometry factor of a centre crack")
growth = paper.function("Deltal", a, "growth in one cycle", LENGTH)
fall = paper.function("Deltaw", a, "what one cycle takes of the way to fracture", WAY)
I = paper.symbol("I", "drift along that way", WAY / TIME)
D = paper.symbol("D", "diffusion along that way", WAY**2 / TIME)
w_linear, w_secant = (paper.symbol(f"w_{kind}", "the way from one size to another", WAY) for kind in "Ls")


def slowness(factor: Expr) -> Expr:
    return (factor * sqrt(pi * l)) ** -n


paris = paper.assume("30", Eq(growth(a), C * (2 * a * Y(l) * sqrt(pi * l)) ** n), "Paris's law, for the whole range")
measured = paper.assume("31", Eq(fall(a), growth(a) * slowness(Y(l))), "A measure of size that undoes the geometry")
even = paper.derive("32", Eq(fall(a), C * (2 * a) ** n), "In it, growth is even", by=substituting(measured, paris))
mean_fall, square_fall = (Integral(fall(a) ** k * rayleigh(a, s), (a, 0, oo)) for k in (1, 2))
means_add = paper.assume("33", Eq(I, nu * mean_fall), "One Rayleigh cycle for each mean crossing")
variances_add = paper.assume("34", Eq(D, nu * (square_fall - mean_fall**2)), "Amplitudes are taken as independent")
unit = C * (2 * sqrt(2) * s) ** n
drift = paper.derive(
    "35",
    Eq(I, nu * unit * gamma(1 + n / 2)),
    "Drift, for Smolsky's first passage",
    by=integrating(means_add, even, bell),
)
diffusion = paper.derive(
    "36",
    Eq(D, nu * unit**2 * (gamma(1 + n) - gamma(1 + n / 2) ** 2)),
    "Diffusion, for Smolsky's first passage",
    by=integrating(variances_add, even, bell),
)
between = (Y0 * (end - l) + Y1 * (l - start)) / (end - start)
linear = paper.assume(
    "37",
    Eq(w_linear, Integral(slowness(between), (l, start, end))),
    "Distance for Smolsky's first passage, with a geometry factor that is linear in the size",
    given=end > start,
)
feddersen = paper.assume("38", Eq(Y_s, sqrt(sec(pi * end / W))), "Feddersen's secant factor", given=end < W / 2)
secant = paper.assume(
    "39",
    Eq(w_secant, Integral(slowness(feddersen.rhs.subs(end, l)), (l, start, end))),
    "Distance for Smolsky's first passage, with the secant factor",
    given=[end > start, end < W / 2],
)

paper.kernel("cycle_damage", basquin, [a, S, N_b, m], outside=[at(a, 0, gives=0)])
paper.kernel("cycle_damage_two_slopes", kneed, [a, S, N_b, m, m2], outside=[at(a, 0, gives=0)])
paper.kernel("amplitude_for", strength, [N, S, N_b, m])
paper.kernel("goodman", goodman, [a, mean, ultimate])
paper.kernel("walker", walker, [a, mean, power])
paper.kernel("alpha1", banded, [l0, l1, l2])
paper.kernel("alpha2", irregular, [l0, l2, l4])
heights = {a: (s / 1000, 30 * s), alpha2: (0.01, 1 - 1e-9)}
paper.kernel("peak_pdf", rice_density, [a, s, alpha2], over=heights)
paper.kernel("peak_sf", rice, [a, s, alpha2], over=heights)
paper.kernel(
    "peak_damage", of_peaks, [s, nu, alpha2, S, N_b, m], using=[basquin, rice_density], over={alpha2: (0.01, 0.999)}
)
paper.kernel("crack_drift", drift, [s, nu, C, n])
paper.kernel("crack_diffusion", diffusion, [s, nu, C, n])
longer = {end: (start * (1 + 1e-6), start * 1e4)}
paper.kernel("crack_distance", linear, [end, start, Y1, Y0, n], over=longer)
in_the_plate = longer | {W: (2.002 * end, 1000 * end)}
paper.kernel("secant_distance", secant, [end, start, W, n], over=in_the_plate)
paper.kernel("secant_factor", feddersen, [end, W], over={end: (1e-5, 1), W: in_the_plate[W]})
