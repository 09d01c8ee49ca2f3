"""Each function, described once: for the prover, the references, the targets and the slow path."""

import math
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symfat.symbolic import functions as ours

Span = tuple[float, float]
LINE, RIGHT, UNIT = (-math.inf, math.inf), (0.0, math.inf), (-1.0, 1.0)


@dataclass(frozen=True)
class Entry:
    """`ball` and `mp` are Python expressions in its `arguments`, on Arb's balls and on an mpmath context `m`.

    Without them it is evaluated from its definition. `numpy` and `c` are its names on the targets. One that begins
    with "_" or "sf_" is our own, and calls the functions in `numpy_needs` or `c_needs`.
    In its last argument it is `smooth` inside that span, continuous on the ends too if `closed`, and has no real
    value outside if `only_there`. Beside 0 it is `slope` times its argument. `logarithm` names its logarithm.
    One that is `in_arb_alone` has no code in doubles that is accurate enough, and `lambdify` computes it in balls.
    """

    function: Any
    arguments: str = "x"
    ball: str = ""
    mp: str = ""
    numpy: str = ""
    c: str = ""
    numpy_needs: str = ""
    c_needs: str = ""
    smooth: Span | None = None
    closed: bool = False
    only_there: bool = False
    slope: float = 0.0
    logarithm: str = ""
    slow_in_mpmath: bool = False
    in_arb_alone: bool = False

    @property
    def name(self) -> str:
        return str(self.function.__name__).replace("Pow", "pow")

    @property
    def arity(self) -> int:
        return len([name for name in self.arguments.split(",") if "=" not in name])


def _usual(function: Any, numpy: str = "", **more: Any) -> Entry:
    """One that Arb, mpmath, NumPy and C all call by SymPy's name."""
    name = function.__name__
    words: dict[str, Any] = {"ball": f"x.{name}()", "mp": f"m.{name}(x)", "numpy": numpy or f"np.{name}", "c": name}
    return Entry(function, **(words | more))


def _own(function: Any, arguments: str = "x", **more: Any) -> Entry:
    """One that both targets get from us."""
    name = function.__name__
    words: dict[str, Any] = {"numpy": f"_{name}", "c": f"sf_{name}"}
    return Entry(function, arguments, **(words | more))


def _unmade(function: Any, arguments: str = "x", **more: Any) -> Entry:
    """One that has reference values, and no code."""
    return Entry(function, arguments, mp=f"m.{function.__name__.lower()}({arguments})", **more)


def _in_arb(function: Any, arguments: str, ball: str, mp: str, **more: Any) -> Entry:
    """One that has certified values, and no code."""
    return Entry(function, arguments, ball, mp, in_arb_alone=True, **more)


def _of_complex(call: str) -> str:
    """For a function that Arb has for complex balls alone. Of a real `x`, a value that is not real is NaN."""
    return f"(lambda z: z if type(x) is not arb else z.real if z.imag.contains(0) else arb.nan())({call})"


_BELOW_ONE: dict[str, Any] = {"smooth": (-math.inf, 1), "only_there": True}
_ERF_SLOPE = 2 / math.sqrt(math.pi)
_GAMMA_TAIL: dict[str, Any] = {"numpy_needs": "gamma_tail", "c_needs": "gamma_tail"}
_BETA_TAIL: dict[str, Any] = {"numpy_needs": "beta_tail", "c_needs": "beta_tail"}
_BETA_BALL = "(x.beta_lower(a, b, regularized=1) if x < y else 1 - y.beta_lower(b, a, regularized=1))"

ENTRIES = (
    Entry(sp.Pow, "x, y", "x**y", "x**y", "np.power", "sf_pow"),
    _usual(sp.sqrt, smooth=RIGHT, closed=True, only_there=True),
    _usual(sp.exp, c="sf_exp", smooth=LINE),
    _usual(sp.log, c="sf_log", smooth=RIGHT, only_there=True),
    _usual(ours.expm1, c="sf_expm1", slope=1),
    _usual(ours.log1p, c="sf_log1p", slope=1),
    _usual(sp.sin, smooth=LINE, slope=1),
    _usual(sp.cos, smooth=LINE),
    _usual(sp.tan, slope=1),
    Entry(sp.cot, "x", "x.cot()", "m.cot(x)"),
    _usual(sp.sinh, smooth=LINE, slope=1),
    _usual(sp.cosh, smooth=LINE),
    _usual(sp.tanh, smooth=LINE, slope=1),
    _usual(sp.asin, "np.arcsin", smooth=UNIT, closed=True, only_there=True, slope=1),
    _usual(sp.acos, "np.arccos", smooth=UNIT, closed=True, only_there=True),
    _usual(sp.atan, "np.arctan", smooth=LINE, slope=1),
    _usual(sp.asinh, "np.arcsinh", smooth=LINE, slope=1),
    _usual(sp.acosh, "np.arccosh", smooth=(1, math.inf), closed=True, only_there=True),
    _usual(sp.atanh, "np.arctanh", smooth=UNIT, only_there=True, slope=1),
    Entry(sp.atan2, "y, x", "arb.atan2(y, x)", "m.atan2(y, x)", "np.arctan2", "atan2", smooth=RIGHT),
    Entry(sp.Abs, "x", "abs(x)", "abs(x)", "np.abs", "fabs"),
    Entry(sp.sign, "x", "x.sgn()", "m.sign(x)"),
    _usual(sp.floor),
    Entry(sp.ceiling, "x", "x.ceil()", "m.ceil(x)", "np.ceil", "ceil"),
    Entry(ours.hypot, "x, y", numpy="np.hypot", c="sf_hypot"),
    _own(ours.exprel, numpy="special.exprel", c_needs="expm1", smooth=LINE),
    _own(ours.times_exp, "x, y", c_needs="exp"),
    _own(ours.log_ratio, "x, y", c_needs="log"),
    _own(ours.logistic, numpy="special.expit", c_needs="exp"),
    _own(ours.softplus, c_needs="exp log1p"),
    _own(ours.logaddexp, "x, y", numpy="np.logaddexp", c_needs="exp log1p"),
    # The normal law. Far out, Arb's erfc of an inexact ball gives only a bound.
    _usual(sp.erf, "special.erf", smooth=LINE, slope=_ERF_SLOPE),
    _usual(
        sp.erfc,
        "special.erfc",
        ball="(x * x).gamma_upper(0.5, regularized=1) if type(x) is arb and x > 1e4 else x.erfc()",
        smooth=LINE,
    ),
    _usual(
        sp.erfinv, "special.erfinv", c="sf_erfinv", c_needs="probit", smooth=UNIT, only_there=True, slope=1 / _ERF_SLOPE
    ),
    _own(
        sp.erfcinv,
        ball="x.erfcinv()",
        mp="m.erfinv(1 - x)",
        numpy="special.erfcinv",
        c_needs="probit",
        smooth=(0, 2),
        only_there=True,
    ),
    _own(
        ours.Phi,
        ball="(x * x / 2).gamma_upper(0.5, regularized=1) / 2 if type(x) is arb and x < -1e4 "
        "else (-x / arb(2).sqrt()).erfc() / 2",
        mp="m.ncdf(x)",
        numpy="special.ndtr",
        c_needs="exp erfcx_right",
        smooth=LINE,
        logarithm="log_Phi",
    ),
    _own(ours.log_Phi, numpy="special.log_ndtr", c_needs="exp log erfcx_right"),
    _own(
        ours.probit,
        ball="-arb(2).sqrt() * (2 * x).erfcinv()",
        mp="m.sqrt(2) * m.erfinv(2 * x - 1)",
        numpy="special.ndtri",
        c_needs="log",
        smooth=(0, 1),
        only_there=True,
    ),
    _own(ours.erfcx, numpy="special.erfcx", c_needs="exp erfcx_right"),
    _own(ours.erfcx_fall, "x, y"),
    _own(ours.hazard, c_needs="exp erfcx_right"),
    _own(ours.hazard_slope, numpy_needs="hazard erfcx_fall", c_needs="hazard erfcx_fall"),
    # The gamma function and its kin.
    _usual(sp.gamma, "special.gamma", c="tgamma", smooth=RIGHT, logarithm="loggamma"),
    _usual(
        sp.loggamma,
        "special.loggamma",
        ball="x.lgamma()",
        c="sf_loggamma",
        c_needs="log",
        smooth=RIGHT,
        only_there=True,
    ),
    _own(ours.rising_rest, "x, y", c_needs="log1p"),
    _own(ours.digamma, ball="x.digamma()", mp="m.digamma(x)", numpy="special.digamma", c_needs="log"),
    _own(
        sp.polygamma,
        "n, x",
        ball="x.digamma() if n == 0 else (-1) ** (n + 1) * n.fac() * (n + 1).zeta(x)",
        mp="m.psi(n, x)",
        numpy="special.polygamma",
        c_needs="digamma hurwitz",
        smooth=RIGHT,
    ),
    _own(sp.zeta, "x", ball="x.zeta()", mp="m.zeta(x)", numpy="special.zeta", c_needs="hurwitz"),
    Entry(sp.lowergamma, "a, x", "x.gamma_lower(a)", "m.gammainc(a, 0, x)", smooth=RIGHT),
    Entry(sp.uppergamma, "a, x", "x.gamma_upper(a)", "m.gammainc(a, x)", smooth=RIGHT),
    _own(
        ours.gamma_p,
        "a, x",
        ball="x.gamma_lower(a, regularized=1)",
        mp="m.gammainc(a, 0, x, regularized=True)",
        logarithm="log_gamma_p",
        **_GAMMA_TAIL,
    ),
    _own(
        ours.gamma_q,
        "a, x",
        ball="x.gamma_upper(a, regularized=1)",
        mp="m.gammainc(a, x, regularized=True)",
        logarithm="log_gamma_q",
        **_GAMMA_TAIL,
    ),
    _own(ours.log_gamma_p, "a, x", **_GAMMA_TAIL),
    _own(ours.log_gamma_q, "a, x", **_GAMMA_TAIL),
    Entry(
        sp.betainc_regularized,
        "a, b, x, y",
        "(1 - x).beta_lower(b, a, regularized=1) if y == 1 else y.beta_lower(a, b, regularized=1) - "
        "(x.beta_lower(a, b, regularized=1) if x != 0 else 0)",
        "m.betainc(b, a, 0, 1 - x, regularized=True) if y == 1 else m.betainc(a, b, x, y, regularized=True)",
    ),
    _own(
        ours.beta_i,
        "a, b, x, y",
        ball=_BETA_BALL,
        mp="m.betainc(a, b, 0, x, regularized=True)",
        logarithm="log_beta_i",
        **_BETA_TAIL,
    ),
    _own(ours.log_beta_i, "a, b, x, y", **_BETA_TAIL),
    # Bessel's, Lambert's, and the integrals of exp, sin and cos over x.
    Entry(sp.besseli, "n, x", "x.bessel_i(n)", "m.besseli(n, x)", smooth=RIGHT),
    Entry(sp.besselk, "n, x", "x.bessel_k(n)", "m.besselk(n, x)", smooth=RIGHT, only_there=True, slow_in_mpmath=True),
    Entry(sp.besselj, "n, x", "x.bessel_j(n)", "m.besselj(n, x)", "special.jv", smooth=RIGHT),
    _own(
        ours.besseli_scaled,
        "n, x",
        ball="x.bessel_i(n) * (-abs(x)).exp()",
        mp="m.besseli(n, x) * m.exp(-abs(x))",
        numpy_needs="log_gamma_long",
        c_needs="log_gamma_long",
    ),
    _own(ours.besselk_scaled, "n, x", ball="x.bessel_k(n, scaled=True)", mp="m.besselk(n, x) * m.exp(x)"),
    _own(sp.LambertW, "x, k=0", ball="x.lambertw(round(float(k)))", mp="m.lambertw(x, int(k))", smooth=RIGHT),
    _own(ours.lambert_lower, ball="x.lambertw(-1)", mp="m.lambertw(x, -1)", c_needs="LambertW"),
    _own(
        sp.expint,
        "n, x",
        ball="x.expint(n)",
        mp="m.expint(n, x)",
        numpy="special.expn",
        slow_in_mpmath=True,
        smooth=RIGHT,
        only_there=True,
    ),
    _own(sp.Ei, ball="x.ei()", mp="m.ei(x)", numpy="special.expi", c_needs="expint"),
    _own(sp.Si, ball="x.si()", mp="m.si(x)", c_needs="sine_integrals", smooth=LINE, slope=1),
    _own(sp.Ci, ball="x.ci()", mp="m.ci(x)", c_needs="sine_integrals", smooth=RIGHT, only_there=True),
    Entry(
        ours.hyp2f1,
        "a, b, c, x",
        # Arb can take seconds over larger parameters.
        "x.hypgeom_2f1(a, b, c) if abs(a) + abs(b) + abs(c) < 1000 else arb.nan()",
        "m.hyp2f1(a, b, c, x)",
        in_arb_alone=True,
        **_BELOW_ONE,
    ),
    Entry(ours.pcfd, "n, x", smooth=LINE),
    # These have SciPy's code, and none in C.
    Entry(sp.bessely, "n, x", "x.bessel_y(n)", "m.bessely(n, x)", "_bessely", smooth=RIGHT, slow_in_mpmath=True),
    Entry(sp.fresnels, "x", "x.fresnel_s()", "m.fresnels(x)", "_fresnels", smooth=LINE),
    Entry(sp.fresnelc, "x", "x.fresnel_c()", "m.fresnelc(x)", "_fresnelc", smooth=LINE),
    Entry(sp.erfi, "x", "x.erfi()", "m.erfi(x)", "special.erfi", smooth=LINE),
    Entry(sp.elliptic_k, "x", _of_complex("acb(x).elliptic_k()"), "m.ellipk(x)", "special.ellipk", **_BELOW_ONE),
    Entry(
        sp.elliptic_e,
        "x",
        _of_complex("acb(x).elliptic_e()"),
        "m.ellipe(x)",
        "special.ellipe",
        closed=True,
        **_BELOW_ONE,
    ),
    # SciPy has none of these, or loses many digits for some parameters and cannot say for which.
    _in_arb(sp.airyai, "x", "x.airy_ai()", "m.airyai(x)", smooth=LINE),
    _in_arb(sp.airybi, "x", "x.airy_bi()", "m.airybi(x)", smooth=LINE),
    _in_arb(sp.airyaiprime, "x", "x.airy_ai(1)", "m.airyai(x, 1)", smooth=LINE),
    _in_arb(sp.airybiprime, "x", "x.airy_bi(1)", "m.airybi(x, 1)", smooth=LINE),
    _in_arb(sp.elliptic_f, "y, x", _of_complex("acb.elliptic_f(y, x)"), "m.ellipf(y, x)"),
    _in_arb(ours.incomplete_e, "y, x", _of_complex("acb.elliptic_e_inc(y, x)"), "m.ellipe(y, x)"),
    _in_arb(sp.elliptic_pi, "n, x", _of_complex("acb.elliptic_pi(n, x)"), "m.ellippi(n, x)"),
    _in_arb(ours.incomplete_pi, "n, y, x", _of_complex("acb.elliptic_pi_inc(n, y, x)"), "m.ellippi(n, y, x)"),
    _in_arb(ours.hyp0f1, "b, x", "x.hypgeom_0f1(b)", "m.hyp0f1(b, x)"),
    _in_arb(ours.hyp1f1, "a, b, x", "x.hypgeom_1f1(a, b)", "m.hyp1f1(a, b, x)"),
    _in_arb(ours.hurwitz_zeta, "s, x", "s.zeta(x)", "m.zeta(s, x)"),
    _in_arb(sp.legendre, "n, x", "x.legendre_p(n)", "m.legendre(n, x)"),
    _in_arb(sp.assoc_legendre, "n, k, x", "x.legendre_p(n, k)", "m.legenp(n, k, x)"),
    _in_arb(sp.chebyshevt, "n, x", "x.chebyshev_t(n)", "m.chebyt(n, x)"),
    _in_arb(sp.chebyshevu, "n, x", "x.chebyshev_u(n)", "m.chebyu(n, x)"),
    _in_arb(sp.hermite, "n, x", "x.hermite_h(n)", "m.hermite(n, x)"),
    _in_arb(sp.laguerre, "n, x", "x.laguerre_l(n)", "m.laguerre(n, 0, x)"),
    _in_arb(sp.assoc_laguerre, "n, a, x", "x.laguerre_l(n, a)", "m.laguerre(n, a, x)"),
    _in_arb(sp.gegenbauer, "n, a, x", "x.gegenbauer_c(n, a)", "m.gegenbauer(n, a, x)"),
    _in_arb(sp.jacobi, "n, a, b, x", "x.jacobi_p(n, a, b)", "m.jacobi(n, a, b, x)"),
    _in_arb(sp.RisingFactorial, "x, n", "x.rising(n)", "m.rf(x, n)"),
    _in_arb(sp.polylog, "n, x", "x.polylog(n)", "m.polylog(n, x)"),
    _in_arb(sp.Shi, "x", "x.shi()", "m.shi(x)", smooth=LINE),
    _in_arb(sp.Chi, "x", "x.chi()", "m.chi(x)", smooth=RIGHT),
    _in_arb(sp.li, "x", "x.li()", "m.li(x)"),
    # `lambdify` writes these out by their definitions.
    _unmade(sp.sinc, smooth=LINE),
    _unmade(sp.acot, smooth=RIGHT),
    *(_unmade(f) for f in (sp.asec, sp.acsc, sp.acoth, sp.harmonic)),
    # What scaled arithmetic is made of.
    _own(ours.mantissa),
    _own(ours.binade),
    _own(ours.scaled, "x, y"),
    _own(ours.clipped, "x, y"),
    Entry(ours.larger, "x, y", numpy="np.fmax", c="fmax"),
)
BY_FUNCTION = {entry.function: entry for entry in ENTRIES}
BY_NAME = {entry.name: entry for entry in ENTRIES}
