"""Special functions that SymPy leaves alone.

SymPy turns ``erfc(-z)`` into ``2 - erfc(z)``, which loses the whole tail. These stay opaque. Each is
a primitive (`Phi`, `probit`, `pcfd`) or has a `definition`, which is all that the prover and the
reference know of it.
"""

from typing import Any, ClassVar

import sympy as sp
from sympy import Expr

# SymPy's functions that are made of cases.
KINKED = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside)
JUMPING = (sp.Piecewise, sp.sign, sp.Heaviside)


class Special(sp.Function):  # type: ignore[misc]
    """A real function of real arguments."""

    tex: ClassVar[str | None] = None
    always_positive: ClassVar[bool] = False

    def definition(self) -> Expr | None:
        """The function in simpler terms, or None for a primitive."""
        return None

    def fdiff(self, argindex: int = 1) -> Expr:
        variable = sp.Dummy(real=True)
        arguments = list(self.args)
        arguments[argindex - 1] = variable
        body = self.func(*arguments).definition()
        if body is None:
            return super().fdiff(argindex)
        return body.diff(variable).subs(variable, self.args[argindex - 1])

    def _eval_is_extended_real(self) -> bool | None:
        return True if all(argument.is_extended_real for argument in self.args) else None

    def _eval_is_positive(self) -> bool | None:
        return True if self.always_positive and all(argument.is_real for argument in self.args) else None

    def _eval_evalf(self, prec: int) -> Expr | None:
        body = None if self.free_symbols else self.definition()
        return None if body is None else body._eval_evalf(prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = self.tex or rf"\operatorname{{{type(self).__name__.replace('_', '')}}}"
        arguments = ", ".join(printer._print(argument) for argument in self.args)
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"{name}\left({arguments}\right){power}"


def normal_density(z: Expr) -> Expr:
    """The standard normal density."""
    return sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)


class Phi(Special):
    """The standard normal distribution function."""

    nargs = 1
    tex = r"\Phi"
    always_positive = True

    @classmethod
    def eval(cls, z: Expr) -> Expr | None:
        return {sp.S.Zero: sp.S.Half, sp.oo: sp.S.One, -sp.oo: sp.S.Zero}.get(z)

    def fdiff(self, argindex: int = 1) -> Expr:
        return normal_density(self.args[0])


class probit(Special):
    """The inverse of `Phi`."""

    nargs = 1
    tex = r"\Phi^{-1}"

    @classmethod
    def eval(cls, p: Expr) -> Expr | None:
        return {sp.S.Half: sp.S.Zero, sp.S.One: sp.oo, sp.S.Zero: -sp.oo}.get(p)

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / normal_density(self)


class pcfd(Special):
    """The parabolic cylinder function D(order, z). The targets have it at negative orders, as an integral."""

    nargs = 2

    def fdiff(self, argindex: int = 1) -> Expr:
        order, z = self.args
        return z * self / 2 - pcfd(order + 1, z) if argindex == 2 else super().fdiff(argindex)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        order, z = map(printer._print, self.args)
        return rf"D_{{{order}}}\left({z}\right)" + ("" if exp is None else f"^{{{exp}}}")


class hyp2f1(Special):
    """Gauss's hypergeometric function F(a, b; c; z), which SymPy writes as hyper([a, b], [c], z)."""

    nargs = 4

    @classmethod
    def eval(cls, a: Expr, b: Expr, c: Expr, z: Expr) -> Expr | None:
        return sp.S.One if z == 0 else None

    def fdiff(self, argindex: int = 1) -> Expr:
        a, b, c, z = self.args
        return a * b / c * hyp2f1(a + 1, b + 1, c + 1, z) if argindex == 4 else super().fdiff(argindex)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        a, b, c, z = map(printer._print, self.args)
        return rf"{{}}_2F_1\left({a}, {b}; {c}; {z}\right)" + ("" if exp is None else f"^{{{exp}}}")


class hyp0f1(Special):
    """The confluent hypergeometric limit function F(; b; z)."""

    nargs = 2

    def fdiff(self, argindex: int = 1) -> Expr:
        b, z = self.args
        return hyp0f1(b + 1, z) / b if argindex == 2 else super().fdiff(argindex)


class hyp1f1(Special):
    """Kummer's confluent hypergeometric function M(a, b, z)."""

    nargs = 3

    def fdiff(self, argindex: int = 1) -> Expr:
        a, b, z = self.args
        return a / b * hyp1f1(a + 1, b + 1, z) if argindex == 3 else super().fdiff(argindex)


# SymPy tells each of these from another function only by the number of its arguments.
class hurwitz_zeta(Special):
    """SymPy's zeta(s, a)."""

    nargs = 2


class incomplete_e(Special):
    """SymPy's elliptic_e(phi, m)."""

    nargs = 2


class incomplete_pi(Special):
    """SymPy's elliptic_pi(n, phi, m)."""

    nargs = 3


class log_Phi(Special):
    nargs = 1
    tex = r"\operatorname{logPhi}"

    def definition(self) -> Expr:
        return sp.log(Phi(self.args[0]))

    def fdiff(self, argindex: int = 1) -> Expr:
        return hazard(-self.args[0])


class hazard(Special):
    """The failure rate of the standard normal law."""

    nargs = 1
    always_positive = True

    def definition(self) -> Expr:
        return normal_density(self.args[0]) / Phi(-self.args[0])

    def fdiff(self, argindex: int = 1) -> Expr:
        return hazard_slope(self.args[0])


class hazard_slope(Special):
    """The derivative of `hazard`, whose plain formula cancels in the right tail."""

    nargs = 1

    def definition(self) -> Expr:
        z = self.args[0]
        return hazard(z) * (hazard(z) - z)


class erfcx(Special):
    """exp(x**2) erfc(x)."""

    nargs = 1
    always_positive = True

    def definition(self) -> Expr:
        x = self.args[0]
        return 2 * sp.exp(x**2) * Phi(-sp.sqrt(2) * x)


class erfcx_fall(Special):
    """(erfcx(x) - erfcx(y)) / (y - x), which the targets compute without cancellation from -3/4 up."""

    nargs = 2
    always_positive = True

    def definition(self) -> Expr:
        x, y = self.args
        return (erfcx(x) - erfcx(y)) / (y - x)


class expm1(Special):
    nargs = 1

    def definition(self) -> Expr:
        return sp.exp(self.args[0]) - 1


class log1p(Special):
    nargs = 1

    def definition(self) -> Expr:
        return sp.log(1 + self.args[0])


class exprel(Special):
    """(exp(x) - 1) / x, and 1 at 0."""

    nargs = 1
    always_positive = True

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        return sp.S.One if x == 0 else None

    def definition(self) -> Expr:
        return (sp.exp(self.args[0]) - 1) / self.args[0]


class hypot(Special):
    nargs = 2

    def definition(self) -> Expr:
        return sp.sqrt(self.args[0] ** 2 + self.args[1] ** 2)


class softplus(Special):
    """log(1 + exp(x))."""

    nargs = 1
    always_positive = True

    def definition(self) -> Expr:
        return sp.log(1 + sp.exp(self.args[0]))

    def fdiff(self, argindex: int = 1) -> Expr:
        return logistic(self.args[0])


class logistic(Special):
    """1 / (1 + exp(-x))."""

    nargs = 1
    always_positive = True

    def definition(self) -> Expr:
        return 1 / (1 + sp.exp(-self.args[0]))

    def fdiff(self, argindex: int = 1) -> Expr:
        return self * logistic(-self.args[0])


class logaddexp(Special):
    nargs = 2

    def definition(self) -> Expr:
        return sp.log(sp.exp(self.args[0]) + sp.exp(self.args[1]))

    def fdiff(self, argindex: int = 1) -> Expr:
        return logistic(self.args[argindex - 1] - self.args[2 - argindex])


class rising_rest(Special):
    """log(gamma(x + a) / gamma(x)) without its large parts, the logarithms of (x + 10)**a and x / (x + a)."""

    nargs = 2

    def definition(self) -> Expr:
        x, a = self.args
        return sp.loggamma(x + a + 1) - sp.loggamma(x + 1) - a * sp.log(x + 10)


class log_ratio(Special):
    """log(a / b), also where a / b leaves the range of a double."""

    nargs = 2

    def definition(self) -> Expr:
        return sp.log(self.args[0] / self.args[1])


class log_share(Special):
    """log(a / b), and -inf where a is not positive."""

    nargs = 2

    def definition(self) -> Expr:
        a, b = self.args
        return sp.Piecewise((-sp.oo, a <= 0), (sp.log(a / b), True))


class times_exp(Special):
    """a exp(b), computed so that neither factor's range limits the product's."""

    nargs = 2

    def definition(self) -> Expr:
        return self.args[0] * sp.exp(self.args[1])

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        product = sp.Mul(*sp.Mul.make_args(self.args[0]), sp.exp(self.args[1], evaluate=False), evaluate=False)
        return rf"\left[{printer._print(product)}\right]" + ("" if exp is None else f"^{{{exp}}}")


class power_of_sum(Special):
    """(a + b)**p, with a correction for the rounding of the sum."""

    nargs = 3

    def definition(self) -> Expr:
        return (self.args[0] + self.args[1]) ** self.args[2]


class gamma_star(Special):
    """gamma(z) over Stirling's formula, which tends to 1."""

    nargs = 1
    always_positive = True

    def definition(self) -> Expr:
        z = self.args[0]
        return sp.gamma(z) * sp.exp(z) / (z**z * sp.sqrt(2 * sp.pi / z))


class log_less_linear(Special):
    """log(r) - (r - 1), with r rounded once for both terms."""

    nargs = 1

    def definition(self) -> Expr:
        return sp.log(self.args[0]) - self.args[0] + 1


class digamma(Special):
    nargs = 1

    def definition(self) -> Expr:
        return sp.polygamma(0, self.args[0])


class gamma_p(Special):
    """The regularised lower incomplete gamma function, P(a, x)."""

    nargs = 2
    always_positive = True

    def definition(self) -> Expr:
        return sp.lowergamma(*self.args) / sp.gamma(self.args[0])


class gamma_q(Special):
    """1 - P(a, x)."""

    nargs = 2
    always_positive = True

    def definition(self) -> Expr:
        return sp.uppergamma(*self.args) / sp.gamma(self.args[0])


class beta_i(Special):
    """The regularised incomplete beta function of (a, b, x, 1 - x). Near x = 1, the last argument has the digits."""

    nargs = 4
    always_positive = True

    def definition(self) -> Expr:
        a, b, x, _ = self.args
        return sp.betainc_regularized(a, b, 0, x)


class log_gamma_p(Special):
    nargs = 2

    def definition(self) -> Expr:
        return sp.log(gamma_p(*self.args))


class log_gamma_q(Special):
    nargs = 2

    def definition(self) -> Expr:
        return sp.log(gamma_q(*self.args))


class log_beta_i(Special):
    nargs = 4

    def definition(self) -> Expr:
        return sp.log(beta_i(*self.args))


class besseli_scaled(Special):
    """exp(-|x|) I(order, x)."""

    nargs = 2

    def definition(self) -> Expr:
        return sp.besseli(*self.args) * sp.exp(-sp.Abs(self.args[1]))


class besselk_scaled(Special):
    """exp(x) K(order, x)."""

    nargs = 2
    always_positive = True

    def definition(self) -> Expr:
        return sp.besselk(*self.args) * sp.exp(self.args[1])


class lambert_lower(Special):
    nargs = 1

    def definition(self) -> Expr:
        return sp.LambertW(self.args[0], -1)


# These exist only in generated code, as the parts of scaled arithmetic.
mantissa, binade, scaled, clipped, larger = (
    type(name, (), {}) for name in ("mantissa", "binade", "scaled", "clipped", "larger")
)


class polynomial(Special):
    """The polynomial in the first argument whose coefficients, lowest power first, are the others."""

    def definition(self) -> Expr:
        x, *coefficients = self.args
        return sp.Add(*(coefficient * x**power for power, coefficient in enumerate(coefficients)))

    def _sympystr(self, printer: Any) -> str:
        return f"polynomial({printer._print(self.args[0])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"\operatorname{{polynomial}}\left({printer._print(self.args[0])}\right){power}"


def definition_of(call: Expr) -> Expr | None:
    """A function of ours or of SymPy's in more basic terms, or None if it is basic already."""
    if isinstance(call, Special):
        return call.definition()
    x = call.args[0] if call.args else None
    if isinstance(call, sp.erf):
        return 2 * Phi(sp.sqrt(2) * x) - 1
    if isinstance(call, sp.erfc):
        return 2 * Phi(-sp.sqrt(2) * x)
    if isinstance(call, sp.sinh | sp.cosh | sp.tanh | sp.coth | sp.sech | sp.csch):
        return call.rewrite(sp.exp, deep=False)
    if isinstance(call, sp.sec | sp.csc):
        return 1 / (sp.cos(x) if isinstance(call, sp.sec) else sp.sin(x))
    if isinstance(call, sp.factorial | sp.binomial | sp.beta):
        return call.rewrite(sp.gamma, piecewise=False, deep=False)
    if isinstance(call, sp.betainc):
        return sp.betainc_regularized(*call.args) * sp.beta(*call.args[:2])
    if isinstance(call, sp.loggamma):
        return sp.log(sp.gamma(x))
    if isinstance(call, sp.hyper) and (len(call.ap), len(call.bq)) == (2, 1):
        return hyp2f1(*call.ap, *call.bq, call.argument)
    if isinstance(call, sp.hyper) and (len(call.ap), len(call.bq)) == (1, 0):
        return (1 - call.argument) ** -call.ap[0]
    return None


def elementary(expression: Expr) -> Expr:
    """`expression` with each function of ours that has a definition written out."""
    return expression.replace(
        lambda node: isinstance(node, Special | sp.hyper) and definition_of(node) is not None,
        lambda node: elementary(definition_of(node)),
    )
