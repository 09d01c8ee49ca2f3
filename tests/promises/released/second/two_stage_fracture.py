"""Bolotin: delayed fracture as a random incubation followed by a deterministic growth."""

from sympy import (
    Derivative,
    Gt,
    Integral,
    Interval,
    Le,
    Limit,
    Lt,
    Min,
    Ne,
    Piecewise,
    Product,
    Subs,
    Sum,
    exp,
    factorial,
    gamma,
    log,
    oo,
    sqrt,
)

from symfat.symbolic import (
    LENGTH,
    STRESS,
    TIME,
    Cost,
    Derivation,
    Eq,
    above,
    at,
    below,
    bounding,
    changing_variable,
    differentiating,
    integrating,
    satisfying,
    separating,
    solving,
    substituting,
    taking_limit,
)

paper = Derivation(
    "two_stage_fracture",
    "Delayed fracture in two stages",
    citation="V. V. Bolotin. On the theory of delayed fracture (in Russian; received 15 November 1979).",
    summary="""Damage builds up throughout a volume until crack nuclei appear, as a Poisson stream. The first
    nucleus then grows by Paris's law. All the scatter of life comes from the first stage: the second only
    shifts a Weibull law by the time that growth takes. A larger volume holds more nuclei and so breaks
    sooner.""",
)
INTENSITY = STRESS * sqrt(LENGTH)

t = paper.symbol("t", "time", TIME, "nonnegative", argument="time", typical=(1, 1e9))
tau = paper.symbol("tau", "an earlier time, or time past the shortest life", TIME)
s = paper.symbol("s", "stress amplitude", STRESS, argument="stress", typical=(10, 1000))
s0 = paper.symbol(
    "s_0", "stress below which no damage builds up", STRESS, "nonnegative", argument="s0", typical=(0, 200)
)
sc = paper.symbol("s_c", "characteristic stress", STRESS, argument="sc")
t0 = paper.symbol("t_0", "time before which no damage builds up", TIME, "nonnegative", argument="t0", typical=(0, 1e4))
tc = paper.symbol("t_c", "characteristic time", TIME, argument="tc")
m = paper.symbol("m", "exponent of the fatigue curve")
alpha = paper.symbol("alpha", "Weibull exponent of strength", typical=(1, 30))
beta = paper.symbol("beta", "Weibull exponent of life", typical=(0.5, 8))
ratio = paper.symbol("v", "volume over the reference volume, V / V_0", argument="volume_ratio", typical=(1e-3, 1, 1e6))
k = paper.symbol("k", "number of nuclei", domain="index")
x = paper.symbol("x", "a value of the damage measure", domain="nonnegative", argument="damage", typical=(1e-6, 10))

load = paper.function("S", tau, "history of the nominal stress", STRESS)
H = paper.function("H", s, "a functional of the stress history")
psi = paper.function("psi", t, "damage measure", domain="nonnegative")
f = paper.function("f", x, "expected nuclei in the reference volume at a given damage", domain="nonnegative")
nu = paper.function("nu", t, "expected number of nuclei")
poisson_law = paper.function("Poisson", [k, x], "Poisson probability of k at the mean x")
Q_k = paper.function("Q_k", [k, t], "probability of exactly k nuclei")
Q = paper.function("Q", t, "probability of at least one nucleus")
F = paper.function("F", t, "distribution function of the incubation time of a volume V")

paper.section("Incubation")
paper.assume("1.1", Eq(psi(t), H(load(tau))), "Damage is a functional of the stress up to the time t")
expected = paper.assume("1.2", Eq(nu(t), f(psi(t))), "Damage sets the expected number of nuclei")
poisson = paper.assume("2.1a", Eq(poisson_law(k, x), exp(-x) * x**k / factorial(k)), "Nuclei are rare and independent")
counted = paper.assume("2.1b", Eq(Q_k(k, t), poisson_law(k, nu(t))), "Their number has the mean (1.2)")
nuclei = paper.derive(
    "2.1",
    Eq(Q_k(k, t), f(psi(t)) ** k / factorial(k) * exp(-f(psi(t)))),
    "Probability of exactly k nuclei",
    by=substituting(counted, poisson, expected),
)
any_nucleus = paper.assume("2.2a", Eq(Q(t), 1 - Q_k(0, t)), "At least one is the complement of none")
first = paper.derive("2.2", Eq(Q(t), 1 - exp(-f(psi(t)))), by=substituting(any_nucleus, nuclei))

ordered = [sc > s0, tc > t0]
overstress = (s - s0) / (sc - s0)
kinetics = paper.assume(
    "2.4",
    Eq(Derivative(psi(t), t), Piecewise((overstress**m / (tc - t0), (s > s0) & (t > t0)), (0, True))),
    "Damage grows at a constant rate above both thresholds",
    given=ordered,
)
undamaged = paper.assume("2.4a", Eq(psi(0), 0), "The material starts undamaged")
dormant = paper.derive("2.4b", Eq(psi(t), 0), by=satisfying(kinetics, undamaged), given=[*ordered, t <= t0])
onset = paper.derive("2.4c", Eq(psi(t0), 0), by=substituting(dormant), given=ordered)
damage = paper.derive(
    "2.4d",
    Eq(psi(t), overstress**m * (t - t0) / (tc - t0)),
    "Damage at a constant stress",
    by=satisfying(kinetics, onset),
    given=[s > s0, t > t0],
)
power = paper.assume("2.5", Eq(f(x), x**beta), "A power law for the expected number of nuclei")
exponents = paper.assume("2.3a", Eq(m, alpha / beta), "This defines alpha")
scaled = paper.assume(
    "2.3b", Eq(F(t), 1 - poisson_law(0, ratio * nu(t))), "The expected number is proportional to the volume"
)
weibull = paper.derive(
    "2.3",
    Eq(F(t), 1 - exp(-ratio * overstress**alpha * ((t - t0) / (tc - t0)) ** beta)),
    "The Weibull law of the incubation time, with its volume effect",
    by=substituting(scaled, poisson, expected, power, damage, exponents),
    given=[*ordered, s > s0, t > t0],
)

paper.section("Growth by Paris's law")
n = paper.symbol("n", "Paris exponent", typical=(1, 2, 12))
c = paper.symbol("c", "Paris constant", LENGTH / INTENSITY**n, typical=(1e-14, 1e-8))
g = paper.symbol("gamma", "geometry factor in K = gamma s sqrt(l)", typical=(0.5, 3))
tau0 = paper.symbol("tau_0", "duration of one cycle", TIME, argument="period", typical=(1e-3, 100))
l = paper.symbol("l", "crack size", LENGTH, argument="length")
l0 = paper.symbol("l_*", "size of a nucleus", LENGTH, argument="initial_length", typical=(1e-5, 1e-2))
l_end = paper.symbol("l_**", "critical crack size", LENGTH)
t_star = paper.symbol("t_*", "time at which the first nucleus appears", TIME, "real")
t_c1 = paper.symbol("t_c1", "time constant of growth", TIME, "real")
delta_K = paper.symbol("DeltaK", "range of the stress intensity", INTENSITY)
growth = paper.symbol(
    "t_g", "time of growth to the critical size", TIME, "nonnegative", argument="growth", typical=(0, 1e6)
)
p = paper.symbol("p", "a probability", domain="probability", argument="probability", typical=(1e-30, 1 - 1e-12))
t_p = paper.symbol("t_p", "a quantile of life", TIME)
mean_life = paper.symbol("tbar", "mean life", TIME)

functional = paper.function("Lambda", [s, x], "a functional of the stress and damage since t_*", LENGTH)
F_star = paper.function("F_*", t, "distribution function of the time of the first nucleus")
T = paper.function("T", [l, t], "when a crack that has the size l at the time t was a nucleus", TIME)
G = paper.function("G", l, "time of growth from a nucleus to the size l", TIME)
F_l = paper.function("F_l", [l, t], "distribution function of the crack size")
F_end = paper.function("F_**", t, "distribution function of life")
R_end = paper.function("R_**", t, "probability of surviving the time t")
p_end = paper.function("p_**", t, "density of life", 1 / TIME)

paper.assume("3.1", Eq(l, functional(load(tau), psi(tau))), "Crack size is a functional of stress and damage")
first_time = paper.assume("3.2a", Eq(F_star(t), Q(t)), "The first nucleus has appeared if there is at least one")
nucleation = paper.derive("3.2", Eq(F_star(t), 1 - exp(-f(psi(t)))), by=substituting(first_time, first))
paris = paper.assume("3.3", Eq(Derivative(l, t), c * delta_K**n / tau0), "The Paris-Erdogan law")
symmetric = paper.assume("3.3a", Eq(delta_K, 2 * g * s * sqrt(l)), "Symmetric cycles of amplitude s")
inverse = paper.assume("3.4a", Eq(T(l, t), t_star), "T inverts the crack's path l = L(t, t_*)")
constant = paper.assume(
    "3.4b",
    Eq(t_c1, tau0 / ((n / 2 - 1) * (2 * g * sc) ** n * c * l0 ** (n / 2 - 1))),
    "The paper's time constant",
    given=Ne(n, 2),
)
grown = [l >= l0, Ne(n, 2)]
initiation = paper.derive(
    "3.4",
    Eq(T(l, t), t - t_c1 * (sc / s) ** n * (1 - (l0 / l) ** (n / 2 - 1))),
    "Time at which a crack of the given size was a nucleus",
    by=separating(paris, symmetric, inverse, constant, start=(t_star, l0)),
    given=grown,
)
duration = paper.assume("3.4c", Eq(G(l), t - T(l, t)), "The time of growth")
endless_growth = tau0 * l0 / ((n / 2 - 1) * c * (2 * g * s * sqrt(l0)) ** n)
growth_time = paper.derive(
    "3.4d",
    Eq(G(l), endless_growth * (1 - (l0 / l) ** (n / 2 - 1))),
    "Time for a nucleus to grow to the given size, in which s_c cancels",
    by=substituting(duration, initiation, constant),
    given=grown,
)
onset_time = paper.derive(
    "3.4e",
    Eq(T(l, t), t - G(l)),
    "Time at which a crack of the given size was a nucleus",
    by=substituting(initiation, growth_time, constant),
    given=grown,
)
paper.derive(
    "3.4f",
    Lt(Derivative(T(l, t), l), 0),
    "A longer crack began earlier",
    by=bounding(initiation, constant),
    given=grown,
    origin="extension",
)
paper.derive(
    "3.4g",
    Eq(Limit(G(l), l, oo), t_c1 * (sc / s) ** n),
    "For n > 2 growth ends in a finite time, so the critical size hardly matters",
    by=taking_limit(growth_time, constant),
    given=n > 2,
)

paper.section("The exponents up to 2, and the crack's path", origin="extension")
paper.derive(
    "P1",
    Eq(Limit(G(l), n, 2, "+-"), tau0 * log(l / l0) / (4 * c * g**2 * s**2)),
    "At n = 2 the power becomes a logarithm",
    by=taking_limit(growth_time),
    given=l >= l0,
)
paper.derive(
    "P2",
    Eq(Limit(G(l), l, oo), oo),
    "For n < 2 the formula holds as it is, and growth never ends",
    by=taking_limit(growth_time),
    given=n < 2,
)
age = paper.symbol("a", "time since the nucleus appeared, t - t_*", TIME, argument="time")
aged = paper.assume("P3", Eq(G(l), age), "The size that a crack has at a given age")
remaining = 1 - (n / 2 - 1) * c * (2 * g * s * sqrt(l0)) ** n * age / (tau0 * l0)
path = paper.derive(
    "P4",
    Eq(l, l0 * remaining ** (1 / (1 - n / 2))),
    "Size of a crack a given time after it was a nucleus, l = L(t, t_*)",
    by=solving(aged, growth_time),
    given=[Ne(n, 2), remaining > 0],
)

paper.section("The laws of crack size and of life")
shorter = paper.assume(
    "3.5a",
    Eq(F_l(l, t), 1 - F_star(T(l, t))),
    "By (3.4f) a crack is at most l long if it began after T(l, t)",
)
incubated = overstress**alpha * ((T(l, t) - t0) / (tc - t0)) ** beta
size_law = paper.derive(
    "3.5",
    Eq(F_l(l, t), exp(-incubated)),
    "Probability that there is no crack longer than l; it is life_sf with the time of growth to l",
    by=substituting(shorter, nucleation, power, damage, exponents),
    given=[*ordered, s > s0, T(l, t) > t0],
)
paper.erratum(
    "3.5",
    Eq(F_l(l, t), 1 - exp(-incubated)),
    "T falls as l grows, so the expression in the scanned text is the probability that the crack is at least "
    "l long. The law of life that the paper takes from it is right.",
    corrected=size_law,
    cost=Cost(
        "Printed probability where the true one is 0.99 (s = s_c, beta = 2, T = t_c / 10)",
        at={s: 1, sc: 1, s0: 0, t0: 0, tc: 1, alpha: 16, beta: 2},
        measure=lambda printed, corrected: printed.subs(T(l, t), tc / 10),
    ),
)
broken = paper.assume(
    "3.5b",
    Eq(F_end(t), F(t - growth)),
    "The body has broken if its first nucleus is older than t_g = G(l_**); the paper has V = V_0",
)
alive = [*ordered, s > s0, t > t0 + growth]
risk = ratio * overstress**alpha * ((t - growth - t0) / (tc - t0)) ** beta
life = paper.derive(
    "3.5c",
    Eq(F_end(t), 1 - exp(-risk)),
    "Distribution function of life",
    by=substituting(broken, weibull),
    given=alive,
)
slope = paper.assume("3.5d", Eq(p_end(t), Derivative(F_end(t), t)), "The density is the slope of that")
density = paper.derive(
    "3.5e",
    Eq(p_end(t), beta * risk / (t - growth - t0) * exp(-risk)),
    "Density of life",
    by=differentiating(slope, life),
)
paper.erratum(
    "density",
    Eq(p_end(t), -Derivative(F_end(t), t)),
    "In the scanned text the density of figure 3 has a minus sign, which would make it negative.",
    corrected=density,
    by=differentiating(density, life),
    cost=Cost(
        "Printed over true density",
        at={s: 1, sc: 1, s0: 0, t0: 0, tc: 1, alpha: 16, beta: 2, ratio: 1, growth: 1, t: 2},
        using=[life],
    ),
)
surviving = paper.assume("3.5f", Eq(R_end(t), 1 - F_end(t)), "Reliability")
survival = paper.derive("3.5g", Eq(R_end(t), exp(-risk)), "Probability of survival", by=substituting(surviving, life))
fraction = paper.assume("3.5h", Eq(F_end(t_p), p), "The fatigue curves of figure 4 are quantiles")
scale = (tc - t0) * (ratio * overstress**alpha) ** (-1 / beta)
quantile = paper.derive(
    "3.5i",
    Eq(t_p, t0 + growth + scale * (-log(1 - p)) ** (1 / beta)),
    "Life that the given fraction does not reach",
    by=solving(fraction, life),
    given=[*ordered, s > s0],
)

paper.section("The far tail and the moments of life", origin="extension")
outlasting = paper.assume("M1", Eq(R_end(t_p), p), "A quantile from the other end")
upper_quantile = paper.derive(
    "M2",
    Eq(t_p, quantile.rhs.subs(p, 1 - p)),
    "Life that the given fraction exceeds",
    by=solving(outlasting, survival),
    given=[*ordered, s > s0],
)
r = paper.symbol("r", "order of a moment", argument="order", typical=(0.5, 4))
excess_moment = paper.function("E", r, "moment of the life past t_0 + t_g", TIME**r)
weighted = paper.assume(
    "M3", Eq(excess_moment(r), Integral(tau**r * p_end(t0 + growth + tau), (tau, 0, oo))), "Moments"
)
moments = paper.derive(
    "M4",
    Eq(excess_moment(r), scale**r * gamma(1 + r / beta)),
    "Moment of the life in excess of its least value, t0 + growth",
    by=integrating(weighted, density),
    given=[*ordered, s > s0],
)
averaged = paper.assume(
    "M5",
    Eq(mean_life, t0 + growth + excess_moment(1)),
    "The mean",
)
mean = paper.derive(
    "M6",
    Eq(mean_life, t0 + growth + scale * gamma(1 + 1 / beta)),
    "Mean life",
    by=substituting(averaged, moments),
    given=[*ordered, s > s0],
)

paper.section("Growth with a threshold and a critical intensity")
n1 = paper.symbol("n_1", "exponent of the approach to instability", domain="nonnegative", argument="n1", typical=(0, 3))
c1 = paper.symbol("c_1", "constant of (3.6)", LENGTH * INTENSITY ** (n1 - n), argument="c", typical=(1e-12, 1e-6))
K_th = paper.symbol(
    "K_th", "threshold intensity range", INTENSITY, "nonnegative", argument="threshold", typical=(0, 10)
)
K_c = paper.symbol("K_*", "critical intensity", INTENSITY, argument="toughness", typical=(20, 200))
K_max = paper.symbol("K_max", "largest intensity in a cycle", INTENSITY)
s_th = paper.symbol("s_th", "stress at or below which a nucleus never grows", STRESS, "nonnegative")
s_crit = paper.symbol("s_*", "stress at or above which a nucleus is critical at once", STRESS)
size = paper.symbol("xi", "a crack size along the way", LENGTH)
above_threshold = paper.symbol("kappa", "intensity range above the threshold", INTENSITY)
speed = paper.function("w", l, "rate of growth under (3.6)", LENGTH / TIME)
G_th = paper.function("G_th", l, "time of growth under (3.6)", TIME)

peak = paper.assume("3.6a", Eq(K_max, g * s * sqrt(l)), "Half the range, in a symmetric cycle")
threshold_law = paper.assume(
    "3.6",
    Eq(speed(l), c1 / tau0 * (delta_K - K_th) ** n / (K_c - K_max) ** n1),
    "Rate of growth with a threshold and a critical intensity",
    given=[delta_K > K_th, K_max < K_c],
)
at_threshold = paper.assume("3.6b", Eq(2 * g * s_th * sqrt(l0), K_th), "A nucleus just reaches the threshold")
threshold_stress = paper.derive(
    "3.6c",
    Eq(s_th, K_th / (2 * g * sqrt(l0))),
    "Stress at or below which a nucleus never grows",
    by=solving(at_threshold),
)
at_critical = paper.assume("3.6d", Eq(g * s_crit * sqrt(l0), K_c), "A nucleus is just critical")
critical_stress = paper.derive(
    "3.6e",
    Eq(s_crit, K_c / (g * sqrt(l0))),
    "Stress at or above which a nucleus is critical",
    by=solving(at_critical),
)

paper.section("The time of growth under (3.6)", origin="extension")
unstable = paper.assume("G1", Eq(g * s * sqrt(l_end), K_c), "The crack runs when K_max reaches K_*")
critical_length = paper.derive(
    "G2", Eq(l_end, (K_c / (g * s)) ** 2), "Size at which the crack becomes unstable", by=solving(unstable)
)
paper.derive(
    "G2a",
    Eq(Subs(l_end, s, s_crit), l0),
    "At s_* a nucleus is unstable at once, so growth takes no time; incubation remains",
    by=substituting(critical_length, critical_stress),
)
paper.derive(
    "G2b",
    Eq(Subs(speed(l0), s, s_th), 0),
    "At s_th a nucleus does not start, so life is infinite",
    by=substituting(threshold_law, symmetric, peak, threshold_stress),
    given=[K_th < 2 * K_c, K_th > 0],
)
elapsed = paper.assume(
    "G3",
    Eq(G_th(l), Integral(1 / speed(size), (size, l0, l))),
    "The variables separate",
    given=[l > l0, Lt(K_th, 2 * g * s * sqrt(l0)), Le(g * s * sqrt(l), K_c)],
)
excess, first_excess = 2 * g * s * sqrt(l) - K_th, 2 * g * s * sqrt(l0) - K_th
paper.derive(
    "G4",
    Eq(
        G_th(l),
        tau0
        / (4 * c1 * g**2 * s**2)
        * (
            (1 / excess - 1 / first_excess)
            + (K_c - K_th) * (1 / first_excess**2 - 1 / excess**2)
            + K_th * (2 * K_c - K_th) * (1 / first_excess**3 - 1 / excess**3) / 3
        ),
    ),
    "The closed form for n = 4 and n_1 = 1; other exponents take quadrature",
    by=changing_variable(
        elapsed,
        threshold_law,
        symmetric,
        peak,
        old=size,
        new=((above_threshold + K_th) / (2 * g * s)) ** 2,
        over=(above_threshold, first_excess, excess),
    ),
    given=[Eq(n, 4), Eq(n1, 1), l > l0, Lt(K_th, 2 * g * s * sqrt(l0)), Gt(K_c, g * s * sqrt(l))],
)
K_top = paper.symbol("K_1", "peak intensity at which growth ends", INTENSITY)
K = paper.symbol("K", "a value of the peak intensity", INTENSITY)
until = paper.function("G_K", K_top, "time of growth until the peak intensity is K_1", TIME)
stopped = paper.function("G_*", l, "time of growth to the size l, or to the critical size if that is smaller", TIME)
K_first = g * s * sqrt(l0)
reaching = paper.assume("G5", Eq(until(K_top), G_th((K_top / (g * s)) ** 2)), "The size that has this intensity")
in_intensity = paper.derive(
    "G6",
    Eq(
        until(K_top),
        2 * tau0 / (c1 * g**2 * s**2) * Integral(K * (K_c - K) ** n1 / (2 * K - K_th) ** n, (K, K_first, K_top)),
    ),
    "For any exponents",
    by=changing_variable(
        reaching, elapsed, threshold_law, symmetric, peak, old=size, new=(K / (g * s)) ** 2, over=(K, K_first, K_top)
    ),
    given=[Lt(K_th, 2 * K_first), Gt(K_top, K_first), Le(K_top, K_c)],
)
threshold_time = paper.assume(
    "G7",
    Eq(stopped(l), until(Min(g * s * sqrt(l), K_c))),
    "Time for a nucleus to reach the given size under (3.6), or to become unstable if that is sooner",
    given=l >= l0,
)

paper.section("A body under uneven stress")
j = paper.symbol("j", "number of a sub-volume", domain="count")
parts = paper.symbol("N", "count of sub-volumes", domain="count")
V0 = paper.symbol("V_0", "reference volume", LENGTH**3)
V = paper.symbol("V", "volume of the body", LENGTH**3)
y = paper.symbol("y", "volume swept so far, which orders the points of the body", LENGTH**3, Interval(0, oo))
V_j = paper.function("V_j", j, "size of a sub-volume", LENGTH**3, "positive")
psi_j = paper.function("psi_j", [j, t], "mean damage of a sub-volume", domain="nonnegative")
field = paper.function("psi_y", [y, t], "damage at a point", domain="nonnegative")
Q_N = paper.function("Q_N", t, "probability of a nucleus in at least one sub-volume")
Q_V = paper.function("Q_V", t, "probability of a nucleus anywhere in the body")

independent = paper.assume(
    "4.1a",
    Eq(Q_N(t), 1 - Product(exp(-V_j(j) / V0 * f(psi_j(j, t))), (j, 1, parts))),
    "Sub-volumes nucleate independently",
)
weighted_sum = Sum(V_j(j) * f(psi_j(j, t)), (j, 1, parts))
summed = paper.derive(
    "4.1b", Eq(Q_N(t), 1 - exp(-weighted_sum / V0)), "So their expected numbers add", by=substituting(independent)
)
over_the_body = Integral(f(field(y, t)), (y, 0, V))
riemann = paper.assume("4.1c", Eq(Limit(weighted_sum, parts, oo), over_the_body), "The definition of that integral")
whole = paper.assume("4.1d", Eq(Q_V(t), Limit(Q_N(t), parts, oo)), "The sub-volumes are made ever smaller")
paper.derive(
    "4.1",
    Eq(Q_V(t), 1 - exp(-over_the_body / V0)),
    "The weakest-link integral",
    by=taking_limit(whole, summed, riemann),
)

paper.section("The terms of that sum", origin="extension")
element = paper.function("nu_v", t, "expected nuclei in an evenly stressed element")
any_of = paper.function("Q_x", x, "probability of a nucleus when x are expected")
proportional = paper.assume("E1", Eq(element(t), ratio * nu(t)), "One term of (4.1b)")
element_nuclei = paper.derive(
    "E2",
    Eq(element(t), ratio * overstress**alpha * ((t - t0) / (tc - t0)) ** beta),
    "Expected number of nuclei in an evenly stressed volume",
    by=substituting(proportional, expected, power, damage, exponents),
    given=[*ordered, s > s0, t > t0],
)
at_least_one = paper.assume("E3", Eq(any_of(x), 1 - poisson_law(0, x)), "Probability of at least one nucleus")

paris_law = [l0, s, c, n, g, tau0]
sizes = {l: (l0 * (1 + 1e-6), l0 * 1e4)}
paper.kernel(
    "growth_time",
    growth_time,
    [l, *paris_law],
    outside=[above(l, oo, gives=Piecewise((endless_growth, n > 2), (oo, True)))],
    over=sizes,
)
paper.kernel("initiation_time", onset_time, [l, t, *paris_law], using=[growth_time], over=sizes)
paper.kernel(
    "crack_length",
    path,
    [age, *paris_law],
    outside=[below(age, 0, gives=l0), above(age, oo, gives=oo), below(remaining, 0, gives=oo)],
    over={age: tuple(factor * tau0 * l0 / (c * (2 * g * s * sqrt(l0)) ** n) for factor in (1e-6, 20))},
)

material = [s, s0, sc, t0, tc, alpha, beta]
materials = {
    sc: (s0 + 10, s0 + 500),
    tc: (t0 + 1, t0 + 1e7),
    s: (s0 + (sc - s0) / 100, sc, s0 + 3 * (sc - s0)),
}
lives = materials | {t: tuple(t0 + growth + scale * factor for factor in (1e-40, 1, 700 ** (1 / beta)))}
whole_volume = {ratio: 1}
first_slope = Piecewise((oo, beta < 1), (1 / scale, Eq(beta, 1)), (0, True))
law = [*material, growth, ratio]
for kind, step, early, late in [("cdf", life, 0, 1), ("sf", survival, 1, 0), ("pdf", density, 0, 0)]:
    edges = [
        below(s, s0, gives=early),
        above(growth, oo, gives=early),
        *([at(t, t0 + growth, gives=first_slope)] if step is density else []),
        below(t, t0 + growth, gives=early),
        above(t, oo, gives=late),
    ]
    for name in (f"life_{kind}", f"life_log{kind}"):
        paper.kernel(name, step, [t, *law], log="log" in name, outside=edges, over=lives, defaults=whole_volume)
never = [below(s, s0, gives=oo), above(growth, oo, gives=oo)]
for name, step, first_end in [("life_ppf", quantile, 0), ("life_isf", upper_quantile, 1)]:
    edges = [*never, at(p, first_end, gives=t0 + growth), at(p, 1 - first_end, gives=oo)]
    paper.kernel(name, step, [p, *law], outside=edges, over=materials, defaults=whole_volume)
paper.kernel(
    "life_excess_moment", moments, [r, *material, ratio], outside=never[:1], over=materials, defaults=whole_volume
)
paper.kernel("life_mean", mean, [*material, growth, ratio], outside=never, over=materials, defaults=whole_volume)
paper.kernel(
    "expected_nuclei",
    element_nuclei,
    [t, *material, ratio],
    outside=[below(s, s0, gives=0), below(t, t0, gives=0), above(t, oo, gives=oo)],
    over=materials | {t: (t0 + (tc - t0) * 1e-9, t0 + (tc - t0) * 1e3)},
    defaults=whole_volume,
)
paper.kernel(
    "nucleation_probability",
    at_least_one,
    {"expected": x},
    using=[poisson],
    outside=[above(x, oo, gives=1)],
    over={x: (1e-290, 1, 50)},
)
paper.kernel(
    "nuclei_probability",
    poisson,
    {"count": k, "expected": x},
    "Probability of exactly that many nuclei",
    outside=[at(x, 0, gives=Piecewise((1, Eq(k, 0)), (0, True)))],
    over={k: (0, 10)},
)
paper.kernel(
    "threshold_growth_rate",
    threshold_law,
    [l, s, c1, n, n1, K_th, K_c, g, tau0],
    using=[symmetric, peak],
    outside=[above(K_max, K_c, gives=oo), below(delta_K, K_th, gives=0)],
    over={l: tuple((K / (g * s)) ** 2 for K in (K_th / 2 + 1e-3, K_c))},
)
paper.kernel(
    "threshold_growth_time",
    threshold_time,
    [l, l0, s, c1, n, n1, K_th, K_c, g, tau0],
    using=[in_intensity],
    outside=[
        at(l, l0, gives=0),
        above(K_first, K_c, gives=0),
        below(2 * K_first, K_th, gives=oo),
        above(l, oo, gives=until(K_c)),
    ],
    over=sizes | {s: tuple(K / (g * sqrt(l0)) for K in (K_th / 2 + 1e-3, K_c))},
)
paper.kernel("threshold_stress", threshold_stress, [K_th, l0, g])
paper.kernel("critical_stress", critical_stress, [K_c, l0, g])
paper.kernel("critical_length", critical_length, [K_c, s, g])
