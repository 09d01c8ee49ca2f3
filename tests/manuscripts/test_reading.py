import random
import time

import pytest
import sympy as sp

import symfat
from symfat.builtin import NAMES
from symfat.errors import InputError
from symfat.manuscripts.declared import read
from symfat.manuscripts.notation import Notation
from symfat.manuscripts.reading import TwoReadings, read_expression
from symfat.manuscripts.tex import Macro, Unreadable, expanded, words_of
from symfat.symbolic import Derivation, Eq
from symfat.symbolic.typesetting.tex import latex

a, b, c, x, y = sp.symbols("a b c x y", positive=True)
f = Notation().function("f", 1)


def value_of(text, **notation):
    notation = Notation(functions={"f"}, values=set("abcxy"), **notation)
    return read_expression(expanded(words_of(text), {}), notation).value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\frac12 a x^23", 3 * a * x**2 / 2),
        (r"\sqrt[3]{a} \cdot -b", -sp.cbrt(a) * b),
        (r"a(b + c) f(b + c)", a * (b + c) * f(b + c)),
        (r"a \left\{ b - \bigl[ c - x \bigr] \right\}", a * (b - c + x)),
        (r"|a - |b - c||", abs(a - abs(b - c))),
        (r"\sin^2 x + \sin 2x + \tan^{-1} y", sp.sin(x) ** 2 + sp.sin(2 * x) + sp.atan(y)),
        (r"\ln a / \ln b + \ln x \cdot y", sp.log(a) / sp.log(b) + y * sp.log(x)),
        (r"\log_{10} x - \lg x + e^{-x}", sp.exp(-x)),
        (r"0,5 x + 1{,}25 + 10\,000", x / 2 + sp.Rational(40005, 4)),
        (r"\int_0^a \frac{b\,dx}{1 + x}", sp.Integral(b / (1 + x), (x, 0, a))),
        (r"\int_0^a \int_0^b x y \, dy \, dx", sp.Integral(x * y, (y, 0, b), (x, 0, a))),
        (r"\frac{\mathrm{d}^2 f(x)}{\mathrm{d}x^2} - f''(x) + dy/dx", sp.Derivative(y, x)),
        (r"\lim_{x \to 1^-} f(x)", sp.Limit(f(x), x, 1, "-")),
        (r"\left. x^2 \right|_{x=a}^{b}", sp.Subs(x**2, x, b) - sp.Subs(x**2, x, a)),
        (r"\Gamma(a + 1) \binom{a}{b} c!", sp.gamma(a + 1) * sp.binomial(a, b) * sp.factorial(c)),
        (
            r"\begin{cases} a, & \text{if } x < 1 \\ b & \text{otherwise} \end{cases}",
            sp.Piecewise((a, x < 1), (b, True)),
        ),
        (
            r"\bar{\sigma}^2_{a} \Delta K",
            sp.Symbol("sigmabar_a", positive=True) ** 2 * sp.Symbol("DeltaK", positive=True),
        ),
    ],
)
def test_reads(text, expected):
    assert value_of(text) == expected


@pytest.mark.parametrize("text", ["a/bc", r"\ln 2 x", r"\ln(a/b)^2", "g(a + b)", r"2\frac{1}{2}", "1,126", "a^T"])
def test_two_readings_are_not_guessed(text):
    with pytest.raises(TwoReadings, match=r"two readings: .*, or "):
        value_of(text)


def test_an_opaque_quantity_keeps_what_a_presumed_domain_would_drop():
    assert value_of(r"\mathrm{E}(|x|)") != value_of(r"\mathrm{E}(x)") == value_of(r"\mathrm{E}[x]")


def test_an_indexed_symbol_is_no_constant_of_its_sum():
    assert value_of(r"\sum_{i=1}^{3} x_i").doit() != 3 * sp.Symbol("x_i", positive=True)


@pytest.mark.parametrize(
    "text", ["9^{9^{9^9}}", "((9^{999})^{999})^{999}", "(10^{9})!", "(" * 500 + "a" + ")" * 500, "a+" * 9000 + "a"]
)
def test_what_is_too_large_is_refused_quickly(text):
    start = time.process_time()
    with pytest.raises(Unreadable):
        value_of(text)
    assert time.process_time() - start < 1


def test_a_macro_without_end_is_refused():
    for body in ((r"\a",), (r"\a", r"\a")):
        with pytest.raises(Unreadable):
            expanded([r"\a"], {r"\a": Macro(0, body)})


def random_formula(generator, depth):
    """LaTeX and its value, made side by side."""
    if depth == 0:
        return generator.choice([("a", a), ("b", b), ("x", x), ("{3}", sp.S(3)), (r"\pi ", sp.pi)])
    (p, u), (q, v) = (random_formula(generator, generator.randrange(depth)) for _ in range(2))
    left, right = generator.choice([("(", ")"), ("[", "]"), (r"\left\{", r"\right\}"), (r"\Bigl(", r"\Bigr)")])
    return generator.choice(
        [
            (f"{left}{p} + {q}{right}", u + v),
            (rf"{left}{p} \cdot {q}{right}", u * v),
            (rf"{left}{p} + 1{right}\,{left}{q} + 2{right}", (u + 1) * (v + 2)),
            (rf"\dfrac{{{p}}}{{{q}}}", u / v),
            (rf"\sqrt{{{p}}}", sp.sqrt(u)),
            (rf"{left}{p} + 1{right}^{{-b}}", (u + 1) ** -b),
            (rf"\ln{left}1 + {p}{right}", sp.log(1 + u)),
        ]
    )


def test_random_formulas_have_their_values():
    generator, point = random.Random(0), {a: 1.3, b: 0.7, x: 2.1}
    for _ in range(60):
        text, expected = random_formula(generator, 4)
        assert float(value_of(text).subs(point)) == pytest.approx(float(expected.subs(point)), rel=1e-12), text


def test_any_jumble_is_read_or_refused():
    text = r"a f x 2 0,5 d e ( ) [ ] { } | ^ _ ' ! + - / = , . & \\ \frac \sqrt \left \right \int \sum \lim \to \ln"
    text += r" \bar \mathrm \text \Delta \infty \begin{cases} \end{cases} \partial \substack \rm __import__ # $"
    pieces = text.split()
    generator, outcomes = random.Random(0), set()
    for _ in range(4000):
        try:
            outcomes.add(isinstance(value_of(" ".join(generator.choices(pieces, k=generator.randint(0, 7)))), sp.Expr))
        except Unreadable:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.long
@pytest.mark.parametrize("name", NAMES)
def test_built_in_equations_read_back_as_they_are_printed(name):
    paper = symfat.derivation(name)
    for step in (*paper.steps, *(erratum.printed for erratum in paper.errata.values())):
        (relation,) = read(latex(step.claim), paper.quantities)
        assert relation.rel_op == step.claim.op
        for ours, theirs in zip(relation.args, step.claim.sides, strict=True):
            # SymPy multiplies a number into a bracket as it reads.
            assert ours == theirs or sp.expand(ours - theirs) == 0, step.label


def test_a_step_takes_latex():
    paper = Derivation("paris", "")
    l, t, c, n, tau = (paper.symbol(name, name) for name in ("l", "t", "c", "n", "tau_0"))
    span = paper.symbol("span", "range of K", latex=r"\Delta K")
    step = paper.assume("1", r"dl/dt = c (\Delta K)^n / \tau_0", given=["n > 2", l < 1])
    assert step.claim.as_sympy() == Eq(sp.Derivative(l, t), c * span**n / tau)
    assert [str(condition) for condition in step.given] == ["n > 2", "l < 1"]
    for text, message in [
        ("l = q", "no symbol 'q'"),
        ("l = c/nt", "two readings"),
        (r"l = \log t", "two readings"),
        ("l = \frac{c}{n}", "raw string"),
        ("l = c = n", "several relations"),
        ("l + c", "An equation"),
    ]:
        with pytest.raises(InputError, match=message):
            paper.assume("2", text)
    with pytest.raises(InputError, match="already"):
        paper.symbol("other", "", latex=r"\Delta K")
