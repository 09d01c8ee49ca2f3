"""Formulas as textbooks print them, with the range of each argument.

The first group is Hamming's exercises on cancellation, over the ranges of Herbie's suite.
The second is laws of life and load.
"""

import sympy as sp

from symfat.symbolic import Derivation, Eq, Phi, normal_density

# An argument is positive if marked +, a probability if marked %, a count if marked #, and else real.
FORMULAS = {
    "expax": ("exp(a*x) - 1", "a: -26 .. 26; x: -27 .. 27"),
    "expq2": ("exp(x)/(exp(x) - 1)", "x: -700 .. 710"),
    "quadp": ("(-b + sqrt(b**2 - 4*a*c))/(2*a)", "a: -1e30 .. 1e30; b: -1e30 .. 1e30; c: -1e30 .. 1e30"),
    "quad2m": ("(-b - sqrt(b**2 - a*c))/a", "a: -1e30 .. 1e30; b: -1e30 .. 1e30; c: -1e30 .. 1e30"),
    "sqrt2": ("sqrt(x + 1) - sqrt(x)", "x+: 1 .. 1e308"),
    "frac2": ("1/(x + 1) - 1/x", "x: -1e30 .. 1e30"),
    "frac3": ("1/(x + 1) - 2/x + 1/(x - 1)", "x+: 1 .. 1e30"),
    "log2": ("log(x + 1) - log(x)", "x+: 1 .. 1e40"),
    "exp2": ("exp(x) - 2 + exp(-x)", "x: -710 .. 710"),
    "expm1": ("exp(x) - 1", "x: -1 .. 1"),
    "invcot": ("1/x - 1/tan(x)", "x: -0.026 .. 0.026"),
    "cos2": ("(1 - cos(x))/x**2", "x: -1e30 .. 1e30"),
    "expq3": (
        "h*(exp((a + b)*h) - 1)/((exp(a*h) - 1)*(exp(b*h) - 1))",
        "a: -710 .. 710; b: -710 .. 710; h+: Min(Abs(a), Abs(b))/10**27 .. Min(Abs(a), Abs(b))",
    ),
    "logq": ("log((1 - x)/(1 + x))", "x: -1 .. 1"),
    "nthrt2": ("(x + 1)**(1/n) - x**(1/n)", "x+: 1e-30 .. 1e30; n+: 1e-30 .. 1e30"),
    "sin2": ("sin(x + h) - sin(x)", "x: -10000 .. 10000; h+: Abs(x)/10**16 .. Abs(x)"),
    "tan2": ("tan(x + h) - tan(x)", "x: -10000 .. 10000; h+: Abs(x)/10**16 .. Abs(x)"),
    "atan_step": ("atan(x + 1) - atan(x)", "x+: 1 .. 1e100"),
    "gamma_logpdf": (
        "log(x**(k - 1)*exp(-x/s)/(gamma(k)*s**k))",
        "k+: 0.1 .. 1e6; s+: 0.001 .. 1000; x+: k*s/1000 .. k*s*1000",
    ),
    "gamma_cdf": ("lowergamma(k, x)/gamma(k)", "x+: 1e-10 .. 1000; k+: 0.1 .. 500"),
    "gumbel_sf": ("1 - exp(-exp(-(x - m)/s))", "m: -100 .. 100; s+: 0.001 .. 1000; x: m - 600*s .. m + 600*s"),
    "gumbel_hazard": ("exp(-z - exp(-z))/(1 - exp(-exp(-z)))", "z: -1000 .. 1000"),
    "gev_ppf": (
        "m + s*((-log(p))**(-xi) - 1)/xi",
        "p%: 1e-290 .. 1 - 1e-12; m: -100 .. 100; s+: 0.001 .. 1000; xi: -0.5 .. 0.5",
    ),
    "gev_mean": ("(gamma(1 - xi) - 1)/xi", "xi: -0.5 .. 0.5"),
    "gpd_cdf": ("1 - (1 + xi*z)**(-1/xi)", "z+: 1e-30 .. 1e6; xi: -Min(1/z, 1)/2 .. 0.5"),
    "gpd_ppf": ("s*((1 - p)**(-xi) - 1)/xi", "p%: 1e-290 .. 1 - 1e-12; s+: 0.001 .. 1000; xi: -0.5 .. 0.5"),
    "gompertz_cdf": ("1 - exp(-eta*(exp(b*t) - 1))", "t+: 1e-20 .. 200; eta+: 1e-8 .. 10; b+: 0.0001 .. 1"),
    "gompertz_ppf": ("log(1 - log(1 - p)/eta)/b", "p%: 1e-290 .. 1 - 1e-12; eta+: 1e-8 .. 10; b+: 0.0001 .. 1"),
    "burr_cdf": ("1 - (1 + x**c)**(-k)", "x+: 1e-10 .. 1e10; c+: 0.1 .. 50; k+: 0.1 .. 50"),
    "burr_hazard": ("c*k*x**(c - 1)/(1 + x**c)", "x+: 1e-10 .. 1e10; c+: 0.1 .. 50; k+: 0.1 .. 50"),
    "burr_ppf": ("((1 - p)**(-1/k) - 1)**(1/c)", "p%: 1e-290 .. 1 - 1e-12; c+: 0.1 .. 50; k+: 0.1 .. 50"),
    "expweib_logsf": (
        "log(1 - (1 - exp(-(x/s)**k))**a)",
        "s+: 0.001 .. 1000; x+: s/10**6 .. s*1000; k+: 0.3 .. 10; a+: 0.1 .. 50",
    ),
    "kuma_cdf": ("1 - (1 - x**a)**b", "x%: 1e-290 .. 1 - 1e-12; a+: 0.1 .. 50; b+: 0.1 .. 50"),
    "truncnorm_cdf": ("(Phi(x) - Phi(a))/(Phi(b) - Phi(a))", "a: -50 .. 50; b: a + 1/1000 .. a + 20; x: a .. b"),
    "truncnorm_var": ("1 + a*phi(a)/(1 - Phi(a)) - (phi(a)/(1 - Phi(a)))**2", "a: -100 .. 100"),
    "maxwell_cdf": (
        "erf(x/(sqrt(2)*a)) - sqrt(2/pi)*x*exp(-x**2/(2*a**2))/a",
        "a+: 0.001 .. 1000; x+: a/10**20 .. 40*a",
    ),
    "maxwell_sf": (
        "1 - erf(x/(sqrt(2)*a)) + sqrt(2/pi)*x*exp(-x**2/(2*a**2))/a",
        "a+: 0.001 .. 1000; x+: a/1000 .. 40*a",
    ),
    "rice_pdf": (
        "x/s**2*exp(-(x**2 + v**2)/(2*s**2))*besseli(0, x*v/s**2)",
        "x+: 0.001 .. 200; v+: 0.001 .. 200; s+: 0.5 .. 2",
    ),
    "t_pdf": (
        "gamma((n + 1)/2)/(sqrt(n*pi)*gamma(n/2))*(1 + t**2/n)**(-(n + 1)/2)",
        "t+: 1e-6 .. 1e6; n+: 0.5 .. 1e10",
    ),
    "t_sf": ("betainc_regularized(n/2, 1/2, 0, n/(n + t**2))/2", "t+: 1e-6 .. 1e6; n+: 0.5 .. 1000"),
    "beta_pdf": (
        "x**(a - 1)*(1 - x)**(b - 1)/beta(a, b)",
        "x%: 1e-10 .. 1 - 1e-12; a+: 0.1 .. 10000; b+: 0.1 .. 10000",
    ),
    "frechet_logsf": ("log(1 - exp(-(x/s)**(-a)))", "s+: 0.001 .. 1000; x+: s/1000 .. s*10**20; a+: 0.1 .. 50"),
    "lomax_cdf": ("1 - (1 + x/s)**(-a)", "x+: 1e-30 .. 1e30; s+: 0.001 .. 1000; a+: 0.1 .. 50"),
    "halfcauchy_sf": ("1 - 2/pi*atan(x/s)", "x+: 1e-30 .. 1e30; s+: 0.001 .. 1000"),
    "halfcauchy_ppf": ("s*tan(pi*p/2)", "p%: 1e-290 .. 1 - 1e-12; s+: 0.001 .. 1000"),
    "poisson_pmf": ("m**k*exp(-m)/factorial(k)", "k#: 1 .. 1e9; m+: k/3 .. 3*k"),
    "planck": (
        "2*h*f**3/c**2/(exp(h*f/(k*T)) - 1)",
        "f+: 1 .. 1e20; T+: 1 .. 1e8; h+: 6.6e-34 .. 6.7e-34; k+: 1.3e-23 .. 1.4e-23; c+: 2.9e8 .. 3e8",
    ),
}
DOMAINS = {"+": "positive", "%": "probability", "#": "count"}


def paper_of(name):
    text, declared = FORMULAS[name]
    paper, names, ends = Derivation(f"textbook_{name}", name), {"Phi": Phi, "phi": normal_density}, {}
    for marked, span in (part.split(": ") for part in declared.split("; ")):
        letter = marked.rstrip("+%#")
        names[letter] = paper.symbol(letter, letter, domain=DOMAINS.get(marked[-1], "real"))
        ends[names[letter]] = tuple(sp.sympify(end, names) for end in span.split(" .. "))
    step = paper.assume("1", Eq(paper.symbol("value", "", domain="real"), sp.sympify(text, names, rational=True)))
    paper.kernel("f", step, list(ends), over=ends)
    return paper
