"""Integrands with sines and cosines in them: Fourier and Laplace pairs.

As in `definite_integrals`, each result is a guess until `integrals` has its certificate.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from symfat.prover.calculus.definite_integrals import TableEntry
from symfat.prover.calculus.shapes import as_powers, degree_of, moving_part, multiplied_out, split_exponentials

_ZERO = sp.S.Zero
_MOST_WAVES = 16
_FREQUENCY = sp.Dummy("c", real=True)


class Wave(NamedTuple):
    """`amplitude` times cos(frequency x + phase)."""

    amplitude: Expr
    frequency: Expr
    phase: Expr

    def at(self, x: sp.Symbol) -> Expr:
        return self.amplitude * sp.cos(self.frequency * x + self.phase)


def waves_of(integrand: Expr, x: sp.Symbol) -> list[Wave] | None:
    """The integrand as a sum of waves, or None if it has no sine or cosine of a linear function for a factor."""
    if not any(_is_a_wave(call, x) for call in integrand.atoms(sp.sin, sp.cos)):
        return None
    found = []
    for term in multiplied_out(integrand, x):
        waves = [Wave(sp.S.One, _ZERO, _ZERO)]
        for factor in sp.Mul.make_args(term):
            base, power = factor.as_base_exp()
            if _is_a_wave(base, x) and power.is_Integer and 0 < power <= 4:
                for _ in range(power):
                    waves = [product for wave in waves for product in _times(wave, base, x)]
            else:
                waves = [wave._replace(amplitude=wave.amplitude * factor) for wave in waves]
        found += waves
    return found if len(found) <= _MOST_WAVES else None


def _is_a_wave(node: Expr, x: sp.Symbol) -> bool:
    return isinstance(node, sp.sin | sp.cos) and node.has(x) and not node.args[0].diff(x).has(x)


def _times(wave: Wave, call: Expr, x: sp.Symbol) -> list[Wave]:
    frequency = call.args[0].diff(x)
    phase = call.args[0].subs(x, 0) - (sp.pi / 2 if isinstance(call, sp.sin) else 0)
    if wave.frequency == 0:
        return [Wave(wave.amplitude * sp.cos(wave.phase), frequency, phase)]
    return [Wave(wave.amplitude / 2, wave.frequency + sign * frequency, wave.phase + sign * phase) for sign in (1, -1)]


def wave_antiderivative(integrand: Expr, x: sp.Symbol) -> Expr | None:
    """For polynomials times exponentials and waves of linear functions, by parts."""
    if (waves := waves_of(integrand, x)) is None:
        return None
    total = _ZERO
    for amplitude, c, phase in waves:
        factor, exponent = split_exponentials(amplitude)
        k = sp.factor(exponent.diff(x))
        if k.has(x) or not factor.is_polynomial(x):
            return None
        if c == 0 and k == 0:
            total += sp.Poly(factor, x).integrate().as_expr() * sp.exp(exponent) * sp.cos(phase)
            continue
        # The weights of the cosine and the sine, which each round of parts divides by k + I c.
        first, second = sp.S.One, _ZERO
        for order in range(sp.degree(factor, x) + 1 if factor != 0 else 0):
            first, second = (k * first - c * second) / (k**2 + c**2), (c * first + k * second) / (k**2 + c**2)
            wave = first * sp.cos(c * x + phase) + second * sp.sin(c * x + phase)
            total += sp.Add(*multiplied_out((-1) ** order * factor.diff(x, order) * sp.exp(exponent) * wave, x))
    return total


def wave_entries(wave: Wave, x: sp.Symbol, low: Expr, high: Expr) -> Iterator[TableEntry]:
    """Entries that may be a constant multiple of one wave, over the whole line or from 0 up."""
    factor, exponent = split_exponentials(as_powers(wave.amplitude, x))
    exponent, power = moving_part(exponent, x), degree_of(factor, x)
    if exponent == 0 and low.is_infinite and wave.amplitude.is_rational_function(x):
        yield from _of_a_fraction(wave, x)
    if power is sp.nan or not exponent.is_polynomial(x):
        return
    if exponent != 0 and sp.degree(exponent, x) == 2 and power.is_Integer and power >= 0:
        yield from _of_a_gaussian(wave, exponent, power, x, low)
    elif low == 0:
        yield from _of_a_power(wave, -exponent.diff(x).subs(x, 0), power + 1, x)


def _of_a_power(wave: Wave, b: Expr, a: Expr, x: sp.Symbol) -> Iterator[TableEntry]:
    """The real part of Euler's integral gamma(a) / (b - I c)**a (DLMF 5.9.1, 5.9.6 and 5.9.7)."""
    _, c, phase = wave
    model = wave._replace(amplitude=x ** (a - 1) * sp.exp(-b * x)).at(x)
    if b == 0:
        for sign in (1, -1):
            value = sp.gamma(a) * sp.cos(sign * a * sp.pi / 2 + phase) / (sign * c) ** a
            yield TableEntry(model, value, (a, 1 - a, sign * c))
    elif a == 0 and sp.cos(phase) == 0:
        yield TableEntry(model, -sp.sin(phase) * sp.atan(c / b), (b,))
    else:
        yield TableEntry(model, sp.gamma(a) * sp.cos(a * sp.atan(c / b) + phase) / (b**2 + c**2) ** (a / 2), (a, b))


def _of_a_gaussian(wave: Wave, exponent: Expr, power: Expr, x: sp.Symbol, low: Expr) -> Iterator[TableEntry]:
    """The characteristic function of a normal law. Each power of x is one derivative in the frequency."""
    precision = sp.factor(-exponent.diff(x, 2))
    centre = sp.factor(exponent.diff(x).subs(x, 0) / precision)
    phase = wave.phase - power * sp.pi / 2
    if low == 0 and (centre != 0 or sp.sin(phase) != 0):
        return
    whole = sp.sqrt(2 * sp.pi / precision) * sp.exp(-(_FREQUENCY**2) / (2 * precision))
    value = (whole * sp.cos(_FREQUENCY * centre + phase)).diff(_FREQUENCY, power).subs(_FREQUENCY, wave.frequency)
    model = wave._replace(amplitude=x**power * sp.exp(-precision * (x - centre) ** 2 / 2)).at(x)
    yield TableEntry(model, value / 2 if low == 0 else value, (precision,))


def _of_a_fraction(wave: Wave, x: sp.Symbol) -> Iterator[TableEntry]:
    """By the residues of a Lorentzian, of its square, and of the spectrum of a damped oscillator."""
    _, c, phase = wave
    top, bottom = (sp.Poly(part, x) for part in sp.together(wave.amplitude).as_numer_denom())
    weights = [sp.factor(weight / bottom.LC()) for weight in bottom.all_coeffs()]
    n0, n1, n2, n3 = (top.nth(k) / bottom.LC() for k in range(4))
    if bottom.degree() == 2:
        m, square = -weights[1] / 2, sp.factor(weights[2] - weights[1] ** 2 / 4)
        h, turn = sp.sqrt(square), c * m + phase
        value = sp.pi * sp.exp(-h * abs(c)) * ((n1 * m + n0) / h * sp.cos(turn) - n1 * sp.sign(c) * sp.sin(turn))
        model = wave._replace(amplitude=(n1 * x + n0) / ((x - m) ** 2 + square)).at(x)
        # With x above the line, it is the oscillation that makes it converge.
        yield TableEntry(model, value, (square,) if n1 == 0 else (square, c**2))
    if bottom.degree() == 4:
        v = sp.sqrt(weights[4])
        split, width = sp.factor(2 * v - weights[2]), sp.factor(2 * v + weights[2])
        h, u = sp.sqrt(width) / 2, sp.sqrt(split)
        size = sp.Dummy(positive=True)
        sine = size / 2 if split == 0 else sp.sin(size * u / 2) / u
        even, odd = (
            sp.pi * sp.exp(-h * size) * ((low / v + high) / (2 * h) * sp.cos(size * u / 2) + (low / v - high) * sine)
            for low, high in ((n0, n2), (n1, n3))
        )
        # A factor x is a derivative in the frequency.
        value = (even * sp.cos(phase) + sp.sign(c) * odd.diff(size) * sp.sin(phase)).subs(size, abs(c))
        fraction = (n3 * x**3 + n2 * x**2 + n1 * x + n0) / (x**4 + weights[2] * x**2 + weights[4])
        positive = (weights[4], width, *([] if split == 0 else [split]), *([] if n3 == 0 else [c**2]))
        yield TableEntry(wave._replace(amplitude=fraction).at(x), value, positive)
