"""The end of an untitled article: linear and hereditary summation of damage."""

from sympy import Expr, Gt, Integral, Interval, Piecewise, Subs, Sum, gamma, oo

from symfat.symbolic import (
    STRESS,
    TEMPERATURE,
    TIME,
    Derivation,
    Eq,
    above,
    below,
    bounding,
    changing_variable,
    integrating,
    solving,
    substituting,
)

paper = Derivation(
    "damage_summation",
    "Summation of damage under varying stress and temperature",
    citation="The last page of an article whose title and authors are not in the scan (in Russian). It credits "
    "(6) to Goldenblat, Bazhanov and Kopnov (1977) and (7) to Moskvitin (1972).",
    summary="""Each moment under load uses up the fraction of life that it would at constant conditions, and
    the part fails when the fractions add up to 1. The hereditary law weights each moment by how long ago it
    was, so that the order of the loads matters. The scan integrates (7) over ε; we read that as tau.""",
)

t = paper.symbol("t", "time", TIME, argument="time", typical=(1, 1e6))
tau = paper.symbol("tau", "an earlier time", TIME)
s = paper.symbol("s", "a constant stress", STRESS, argument="stress", typical=(10, 1000))
theta = paper.symbol("theta", "a constant temperature", TEMPERATURE)
n = paper.symbol("n", "memory exponent; 0 is linear summation", domain=Interval.open(-1, oo), typical=(-0.5, 0, 3))
i = paper.symbol("i", "number of a load block", domain="count")
blocks = paper.symbol("k", "count of load blocks", domain="count")
D_sum = paper.symbol("D_Sigma", "damage of a sequence of blocks")

stress = paper.function("sigma", tau, "stress history", STRESS, "positive")
temperature = paper.function("T", tau, "temperature history", TEMPERATURE, "positive")
life = paper.function("tau_*", [s, theta], "durability at constant stress and temperature", TIME, "positive")
t_i = paper.function("t_i", i, "duration of a block", TIME, "positive")
tau_i = paper.function("tau_i", i, "durability under a block's load", TIME, "positive")
phi = paper.function("varphi", [s, theta], "resistance of the hereditary law", TIME ** (n + 1), "positive")
D = paper.function("D", t, "linear damage; the part fails when it reaches 1")
D_n = paper.function("D_n", t, "hereditary damage; the part fails when it reaches 1")


def hereditary(load: Expr, heat: Expr = theta, start: Expr | int = 0, end: Expr = t, now: Expr = t) -> Expr:
    """The integral of (7) over a history."""
    return Integral((now - tau) ** n / phi(load, heat), (tau, start, end))


paper.section("The linear sum, whose formula is cut off in the scan", origin="reconstructed")
paper.assume("5", Eq(D_sum, Sum(t_i(i) / tau_i(i), (i, 1, blocks))), "Fractions of life add")

paper.section("Varying stress and temperature")
linear = paper.assume(
    "6",
    Eq(D(t), Integral(1 / life(stress(tau), temperature(tau)), (tau, 0, t))),
    "The same sum over infinitely short blocks. The paper writes it at failure, where it is 1",
)
memory = paper.assume(
    "7",
    Eq(D_n(t), hereditary(stress(tau), temperature(tau))),
    "The hereditary law, likewise at any time. Letting varphi depend on temperature is ours",
)
calibration = paper.assume(
    "7a",
    Eq(hereditary(s, end=life(s, theta), now=life(s, theta)), 1),
    "At constant conditions it must give the durability",
    origin="extension",
)
resistance = paper.derive(
    "7b",
    Eq(phi(s, theta), life(s, theta) ** (n + 1) / (n + 1)),
    by=solving(calibration),
    holding=[theta],
    origin="extension",
)
paper.derive(
    "7c",
    Eq(D_n(t), D(t)),
    "With no memory it is (6)",
    by=substituting(memory, linear, resistance),
    given=Eq(n, 0),
    origin="extension",
)

paper.section("Two steps of load", origin="extension")
t1 = paper.symbol("t_1", "duration of the first step", TIME, argument="first_duration", typical=(1, 1e5))
s1 = paper.symbol("s_1", "stress of the first step", STRESS, argument="first_stress", typical=(50, 500))
s2 = paper.symbol("s_2", "stress of the second step", STRESS, argument="second_stress", typical=(50, 500))
s_r = paper.symbol("s_r", "reference stress", STRESS, argument="reference_stress", typical=(50, 500))
t_r = paper.symbol("t_r", "durability at the reference stress", TIME, argument="reference_time", typical=(1, 1e6))
b = paper.symbol("b", "exponent of the strength curve", argument="exponent", typical=(2, 20))
t_2 = paper.symbol("t_two", "life under two steps", TIME)

isothermal = paper.assume("T0", Eq(temperature(tau), theta), "The temperature is constant")
steps = paper.assume("T1", Eq(stress(tau), Piecewise((s1, tau < t1), (s2, True))), "In this section s_2 follows s_1")
first, second = life(s1, theta), life(s2, theta)
two_steps = paper.derive(
    "T2",
    Eq(D_n(t), (t ** (n + 1) - (t - t1) ** (n + 1)) / first ** (n + 1) + ((t - t1) / second) ** (n + 1)),
    by=integrating(memory, steps, isothermal, resistance),
    given=t > t1,
)
paper.derive(
    "T3",
    Eq(D_n(t), t1 / first + (t - t1) / second),
    "With no memory it is the sum (5)",
    by=substituting(two_steps),
    given=Eq(n, 0),
)
swapped = Subs(D_n(2 * t1), (s1, s2), (s2, s1))
order = paper.derive(
    "T4",
    Eq(D_n(2 * t1) - swapped, (2 ** (n + 1) - 2) * ((t1 / first) ** (n + 1) - (t1 / second) ** (n + 1))),
    "Swapping two equally long steps changes the damage unless n = 0",
    by=substituting(two_steps),
)
curve = paper.assume("T5", Eq(life(s, theta), t_r * (s_r / s) ** b), "A power-law strength curve at one temperature")
paper.derive(
    "T6",
    Gt(D_n(2 * t1), swapped, evaluate=False),
    "For n > 0 the high load does more harm when it comes first",
    by=bounding(two_steps, curve),
    given=[n > 0, s1 > s2],
)
spent = paper.assume("T7", Eq(D_n(t_2), 1), "Failure in the second step")
two_step_life = paper.derive(
    "T8",
    Eq(t_2, t1 + second * (1 - t1 / first)),
    "Life under two steps of load by linear summation",
    by=solving(spent, two_steps),
    given=[Eq(n, 0), t1 < first, t_2 > t1],
)

paper.section("A ramp", origin="extension")
r = paper.symbol("r", "rate at which the stress rises", STRESS / TIME, argument="rate", typical=(1e-4, 100))
u = paper.symbol("u", "past over remaining time, tau / (t - tau)")
t_ramp = paper.symbol("t_ramp", "life under a ramp", TIME)

ramp = paper.assume("R1", Eq(stress(tau), r * tau), "In this section the stress rises from 0")
euler = gamma(n + 2) * gamma(b * (n + 1) + 1) / gamma(b * (n + 1) + n + 2)
ramp_damage = paper.derive(
    "R2",
    Eq(D_n(t), euler * (t / t_r * (r * t / s_r) ** b) ** (n + 1)),
    "Euler's beta integral",
    by=changing_variable(memory, ramp, isothermal, resistance, curve, old=tau, new=t * u / (1 + u), over=(u, 0, oo)),
)
broken = paper.assume("R3", Eq(D_n(t_ramp), 1), "Failure on the ramp")
ramp_life = paper.derive(
    "R4",
    Eq(t_ramp, s_r / r * (r * t_r / s_r) ** (1 / (b + 1)) * euler ** (-1 / ((n + 1) * (b + 1)))),
    "Life under a stress that rises from 0 at a constant rate",
    by=solving(broken, ramp_damage),
)

paper.section("Any sampled history", origin="extension")
begin = paper.symbol("t_a", "start of a block", TIME, "nonnegative", argument="start", typical=(0, 1e5))
end = paper.symbol("t_b", "end of a block", TIME, argument="end")
durability = paper.symbol("tau_b", "durability under the block's load", TIME, argument="durability", typical=(1, 1e7))
D_b = paper.function("D_b", t, "damage that one block has done by the time t")

block = paper.assume(
    "B1",
    Eq(D_b(t), hereditary(s, start=begin, end=end)),
    "(7) is the sum of these over the blocks of a history",
    given=[end > begin, t >= end],
)
known = paper.assume("B2", Eq(life(s, theta), durability), "The user's durability function, at the block's load")
block_damage = paper.derive(
    "B3",
    Eq(D_b(t), ((t - begin) / durability) ** (n + 1) - ((t - end) / durability) ** (n + 1)),
    "Damage that a finished block of constant load has done by a given time",
    by=integrating(block, resistance, known),
)

strength_curve = [s_r, t_r, b]
paper.kernel(
    "durability",
    curve,
    [s, *strength_curve],
    "Life at constant stress on a power-law strength curve",
    outside=[below(s, 0, gives=oo), above(s, oo, gives=0)],
)
paper.kernel(
    "two_step_life",
    two_step_life,
    [t1, s1, s2, *strength_curve],
    using=[curve],
    outside=[above(t1, first, gives=first)],
    over={t1: (t_r * (s_r / s1) ** b * 1e-6, t_r * (s_r / s1) ** b)},
)
paper.kernel("ramp_life", ramp_life, [r, *strength_curve, n], defaults={n: 0})
paper.kernel(
    "block_damage",
    block_damage,
    [t, begin, end, durability, n],
    defaults={n: 0},
    over={end: (begin + 1e-3, begin + 1e5), t: (end, end * 1000)},
)
