"""Layout, sentences and notation that have more than one meaning, and the slips that are still found beside them."""

import pytest

import symfat

RATE = r"$$G = K^2/s$$ which becomes $$G = K^2/(4s)$$ "
TIP = r"$$w(L) = P L^3/3$$ "
COLUMNS = r"\begin{align} A &= (a+b)^2 & B &= (a-b)^2 \\ &= a^2+2ab+b^2 & &= a^2 %s 2ab+b^2 \end{align}"
ROWS = r"\begin{align} u &= |x-a| = x-a, \quad x \geq a \\ v &= 2|x-a| = %s \end{align}"
SCORE = r"$$\frac{\partial}{\partial c}\left(n\ln c - c\sum_{i=1}^n t_i\right) = \frac{n}{c} %s \sum_{i=1}^n t_i$$"
WRONG = "$$S = (a+b)^2 = a^2+3ab+b^2$$"


def links(tmp_path, text):
    (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
    return symfat.verify(tmp_path / "paper.tex")[0].steps


@pytest.mark.parametrize(
    ("text", "statuses"),
    [
        ("$$(a+b)^2 = a^2 + ab + b^2$$", "refuted"),
        (r"$$K = s\sqrt{\pi a}$$ $$\int K da = K a$$", "assumed refuted"),
        ("$$ab = a + b$$", "undecided"),
        (COLUMNS % "-", "assumed proved assumed proved"),
        (COLUMNS % "+", "assumed proved assumed refuted"),
        (ROWS % r"2x-2a, \quad x \leq a", "assumed proved assumed undecided"),
        (ROWS % "2x-2a", "assumed proved assumed undecided"),
        (ROWS % r"2a-2x, \quad x < a", "assumed proved assumed proved"),
        (r"$$K = Y s$$ $$r = \frac{Y(2a/W)}{Y(a/W)} = 2$$", "assumed unread unread"),
        ("% symfat: positive Y\n" + r"$$r = \frac{Y(2a/W)}{Y(a/W)} = 2$$", "assumed proved"),
        ("$$d = 2 != 2$$", "unread"),
        ("$$d = 3! = 6$$", "assumed proved"),
        ("$$S = x + y => 2x + 2y = 2S$$", "assumed proved"),
        ("$$y = 2x >= x + x$$", "assumed proved"),
        ("$$y = 2x =< 3x$$", "assumed unread unread"),
        (r"\begin{multline} U = (a-b)^2 = a^2 + b^2 \\ - 2ab = (b-a)^2 \end{multline}", "assumed unread unread"),
        (r"\begin{align} f &= 2ab \\ &= 2a \\ &\qquad b = 2ba \end{align}", "assumed unread unread"),
        (r"\begin{align} f &= a + a = 2a \\ -g &= b \end{align}", "assumed proved assumed"),
        (RATE + "for a penny-shaped crack.", "assumed undecided"),
        (RATE + "where $s$ is in GPa.", "assumed undecided"),
        (RATE + "(plane strain).", "assumed undecided"),
        (RATE + "where $s$ is the modulus. For a plate, see below.", "assumed refuted"),
        (r"$$a = \frac{1}{\pi}(50/400)^2 = 4.97$$", "assumed undecided"),
        ("$$t = 7200/2 = 60$$ minutes.", "assumed undecided"),
        ("$$t = 7200/2 = 60$$ The next is longer.", "assumed refuted"),
        (r"$$T = (A+B)\cdot(A+C) = A + B\cdot C$$", "assumed undecided"),
        (r"$$T = (A+B)\cdot(A+C) = A\cdot B + C$$", "assumed refuted"),
        (TIP + "$$v = 16 w(L/2) = 5 P L^3/3$$", "assumed assumed undecided"),
        (rf"\iffalse \figref{{a}} \ifx a b \fi {WRONG} \else $$y = x$$ \fi", "assumed"),
        (rf"\newcommand{{\edit}}[2]{{#2}} \edit{{{WRONG}}}{{$$y = \edit{{3}}{{2}} x = x + x$$}}", "assumed proved"),
        (r"$$a/s + m/u = 1$$ and hence $$a = s \cdot (1 + m/u)$$", "assumed refuted"),
        (r"$$x^2/a^2 + y^2/b^2 = 1$$ and hence $$y = b\sqrt{1+x^2/a^2}$$", "assumed refuted"),
        (SCORE % "+", "refuted"),
        (SCORE % "-", "proved"),
        (r"$$\sum_{i=1}^n t_i = n$$", "assumed"),
        (r"$${d \over da}\left(4ag - a^2\right) = 4g + 2a$$", "refuted"),
    ],
)
def test_verdicts(tmp_path, text, statuses):
    assert [link.status for link in links(tmp_path, text)] == statuses.split()


def test_a_definition_taken_at_another_argument_is_a_proviso(tmp_path):
    link = links(tmp_path, TIP + "$$v = w(L/2) = P L^3/24$$")[-1]
    assert "(#1) holds for every L, and not just at one point" in link.hypotheses
    assert links(tmp_path, TIP + "$$v = 3 w(L) = P L^3$$")[-1].hypotheses == ("L and P are positive",)


def test_what_is_constant_within_a_definition_is_a_proviso(tmp_path):
    text = r"$$u = C P$$ $$U = \frac{u^2}{2C}$$ $$G = \frac{\partial U}{\partial C} = \frac{P^2}{2}$$"
    assert "P does not vary with C" in links(tmp_path, text)[-1].hypotheses


def test_a_unit_is_named_as_the_reason(tmp_path):
    assert "MPa may be a unit" in links(tmp_path, r"$$S = 0.5 \times 600 = 300 \text{ MPa}$$")[-1].reason
