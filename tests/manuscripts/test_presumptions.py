"""What a manuscript's check presumes, what it excuses, and what it still refutes."""

import pytest
from typer.testing import CliRunner

import symfat
from symfat.cli import app

pytestmark = pytest.mark.long

K = r"$$K = s\sqrt{\pi a}$$ "
ZONE = r"$$r = K^2/(2 s^2)$$ %s $$r = K^2/(6 s^2)$$"
BASQUIN = r"$$s = c \cdot (2N)^b$$ %s $$N = \frac12 (s/c)^{%s}$$"


def last_link(tmp_path, text, name="paper.tex"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return symfat.verify(tmp_path / name)[0].steps[-1]


@pytest.mark.parametrize(
    "text",
    [
        K + r"$$U = \int_0^c K^2 da = K^2 c$$",
        K + r"$$G = K^2$$ $$V = \frac{d}{da}(G a) = G$$",
        r"$$U = \int_{-1}^c K da = K \cdot (c + 1)$$ where $K = 2a$.",
        r"$$K^2 = s a$$ $$V = \frac{d}{da}(K a) = 3K/2$$",
        r"$$K a = s$$ $$V = \frac{d}{da}(K a^2) = K a$$",
        r"$$w = \int_0^T \dot{x}\,dt = \dot{x} T$$",
        r"$$u = \int_0^t h_t dt = h_t t$$",
        *(f"Let ${sign}$. $$w = 2|c| = 2c$$" for sign in ("c < 0", "0 > c", "c, b < 0", "c = -1", r"c \in [-1, 1]")),
        r"$$G = K^2 (1 - \nu^2) = K^2$$ For cork, $\nu = 0$.",
        K + r"For an edge, $$K = 2s\sqrt{\pi a}$$ so $$G = K^2 = \pi s^2 a$$",
        "$$q = e^{-3.1} = 0.05$$",
        r"$$N = 10^6/6 = 2 \times 10^5$$",
        ZONE % "In plane strain, we have",
        ZONE % "Constraint triples the stress. Hence",
        BASQUIN % ("Another fit gives", "b"),
        "The lines meet at $$s = 1000 - 2x = 400 + x$$",
        "Break-even is given by $$C = 100 + 2x = 5x$$",
        r"$$v = \ln(1 + 1/n) = 1/n$$",
        "$$n = 7/3 = 2$$",
        r"Near the tip, $$y = \sqrt{r^2 + 2ar} = \sqrt{2ar}$$",
        "For short times, $$F = 1 - e^{-t^b} = t^b$$",
        r"$$Y = \cos 60 = 0.5$$",
        r"$$Y = \arccos\frac12 = 60$$",
        r"$$t = 2 \cdot 24 = 2 \text{ days of use}$$",
        r"$$L = 2 \times 500 = 1.000$$",
    ],
)
def test_neither_stands_nor_is_refuted(tmp_path, text):
    assert last_link(tmp_path, text).status == "undecided"


@pytest.mark.parametrize(
    "text",
    [
        K + r"$$V = \frac{d}{da}(K a) = 3K/2$$",
        K + r"$$\int s\sqrt{\pi a} da = 2 K a/3$$",
        r"$$G = K^2 (1 - \nu^2) = K^2$$ where $\nu = 0$.",
        r"$$y = (a + b)^2 = a^2 + b^2$$ $$+ 2ab$$",
        r"$$y = 1,000,000 \cdot 1.5E-3 \cdot 10\% \sin 30^\circ = 75~000/1e3$$",
        r"\newcommand{\s}{a+b} \newcommand{\p}[1][2]{^{#1}} $$y = \frac\s c c\p[3] = (a + b) c\p$$",
    ],
)
def test_stands(tmp_path, text):
    assert last_link(tmp_path, text).status == "proved"


@pytest.mark.parametrize(
    "text",
    [
        K + r"$$V = \frac{d}{da}(K a) = 5K/2$$",
        BASQUIN % ("and hence", "b"),
        ZONE % "which simplifies to",
        "$$q = e^{-3.1} = 0.06$$",
        r"$$Y = \cos 60 = 0.7$$",
        r"$$\frac{d}{dx}(x^3) = 6x$$",
        r"When it is thin, the life is $$N = \int_b^c \frac{{\rm d}a}{a^2} = {1 \over c} - {1 \over b}$$",
        r"\begin{IEEEeqnarray}{rCl} h &=& \pdv{t^2}{t} \\ &=& t \end{IEEEeqnarray}",
        r"\begin{formula} y = (a + b)^2 = a^2 + b^2 \quad \text{(the square)} \end{formula}",
    ],
)
def test_is_refuted(tmp_path, text):
    assert last_link(tmp_path, text).status == "refuted"


def test_what_was_presumed_is_a_proviso(tmp_path):
    assert "K does not vary with a" in last_link(tmp_path, r"$$V = \frac{d}{da}(K a) = K$$").hypotheses
    assert last_link(tmp_path, r"With $\nu = 0$, $$G = K^2 (1 - \nu) = K^2$$").hypotheses == ("K is positive",)
    rival = last_link(tmp_path, K + r"$$K = P/B$$ $$G = K^2 = \pi s^2 a$$")
    assert "(#1) still holds, although (#2) gives K again" in rival.hypotheses


def test_an_indent_is_code_only_outside_a_list(tmp_path):
    assert last_link(tmp_path, "$$y = x$$\n\n    $$1 = 2$$\n", "paper.md").status == "assumed"
    assert last_link(tmp_path, "1. An item\n\n    $$1 = 2$$\n", "paper.md").status == "refuted"


def test_a_new_derivation_keeps_the_premises_from_the_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert last_link(tmp_path, r"With $R = b/a$, $$s = a - b = a \cdot (1 - R)$$").status == "proved"
    assert CliRunner().invoke(app, ["new", "mine", "--from", "paper.tex"]).exit_code == 0
    assert symfat.verify("mine.py")[0].steps[-1].status == "proved"
