"""Formulas from FPBench, Herbie's benchmarks and textbooks, as (text, {symbol: (domain, low, high)})."""

# ruff: noqa: E501
# fmt: off
OUTSIDE = {
    "doppler1": ("-(331.4 + 0.6*T)*v/((331.4 + 0.6*T) + u)**2", {"u": ("real", -100, 100), "v": ("positive", 20, 20000), "T": ("real", -30, 50)}),
    "triangle12": ("sqrt((a + b + c)/2*((a + b + c)/2 - a)*((a + b + c)/2 - b)*((a + b + c)/2 - c))", {"a": ("positive", 1, 9), "b": ("positive", 1, 9), "c": ("positive", "-Min(-1, -Abs(a - b) - 1/10**12)", "Min(9, a + b - 1/10**12)")}),
    "kepler2": ("x1*x4*(-x1 + x2 + x3 - x4 + x5 + x6) + x2*x5*(x1 - x2 + x3 + x4 - x5 + x6) + x3*x6*(x1 + x2 - x3 + x4 + x5 - x6) - x2*x3*x4 - x1*x3*x5 - x1*x2*x6 - x4*x5*x6", {"x1": ("positive", 4, 6.36), "x2": ("positive", 4, 6.36), "x3": ("positive", 4, 6.36), "x4": ("positive", 4, 6.36), "x5": ("positive", 4, 6.36), "x6": ("positive", 4, 6.36)}),
    "nonlin2": ("(x*y - 1)/((x*y)**2 - 1)", {"x": ("positive", 1.001, 2), "y": ("positive", 1.001, 2)}),
    "basilisk_de": ("(s*J/2*(q/a)**2/sqrt(1 - e**2)**4)/8*e*sqrt(1 - e**2)**2*(1 - 11*cos(i)**2 - 40*cos(i)**4/(1 - 5*cos(i)**2))*cos(2*w) + sqrt(1 - e**2)**2/2*(s*J/2*(q/a)**2*(e*sqrt(1 - e**2) + e/(1 + sqrt(1 - e**2)) + 3*cos(f) + 3*e*cos(f)**2 + e**2*cos(f)**3) - (s*J/2*(q/a)**2/sqrt(1 - e**2)**4)*3*(1 - cos(i)**2)/sqrt(1 - e**2)**6*(e + 3*cos(f) + 3*e*cos(f)**2 + e**2*cos(f)**3)*cos(2*w + 2*f))", {"e": ("real", -1e+30, 1e+30), "i": ("real", -1e+30, 1e+30), "w": ("real", -1e+30, 1e+30), "f": ("real", -1e+30, 1e+30), "s": ("real", -1e+30, 1e+30), "J": ("real", -1e+30, 1e+30), "q": ("real", -1e+30, 1e+30), "a": ("real", -1e+30, 1e+30)}),
    "cdiv_imag": ("(b*c - a*d)/(c**2 + d**2)", {"a": ("real", -1e+30, 1e+30), "b": ("real", -1e+30, 1e+30), "c": ("real", -1e+30, 1e+30), "d": ("real", -1e+30, 1e+30)}),
    "tukeylambda_var": ("2/l**2*(1/(1 + 2*l) - gamma(l + 1)**2/gamma(2*l + 2))", {"l": ("real", -0.49, 100)}),
    "pearson3_logpdf": ("log(2/k/gamma(4/k**2)*(2/k*(x + 2/k))**(4/k**2 - 1)*exp(-2/k*(x + 2/k)))", {"k": ("positive", 0.001, 4), "x": ("real", "-Min(1.99/k, 30)", 30)}),
    "cosine_cdf": ("(pi + x + sin(x))/(2*pi)", {"x": ("real", -3.141592653589793, 3.141592653589793)}),
    "gennorm_cdf": ("1/2 + sign(x)*lowergamma(1/b, Abs(x)**b)/(2*gamma(1/b))", {"x": ("real", -20, 20), "b": ("positive", 0.3, 8)}),
    "logistic_sf": ("1 - 1/(1 + exp(-(x - m)/s))", {"m": ("real", -100, 100), "s": ("positive", 0.001, 1000.0), "x": ("real", "m - 600*s", "m + 600*s")}),
    "compact_tension_K": ("F/(B*sqrt(W))*(2 + a/W)/(1 - a/W)**(3/2)*(0.886 + 4.64*(a/W) - 13.32*(a/W)**2 + 14.72*(a/W)**3 - 5.6*(a/W)**4)", {"F": ("positive", 0.0001, 1), "B": ("positive", 0.002, 0.1), "W": ("positive", 0.02, 0.2), "a": ("positive", "0.2*W", "0.975*W")}),
}
