import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

import symfat
from symfat.cli import app
from symfat.errors import InputError

CRACK = Path(__file__).with_name("crack.tex")


def statuses(tmp_path, text, name="paper.md"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return [link.status for link in symfat.verify(tmp_path / name)[0].steps]


def test_finds_the_wrong_lines_and_no_others():
    result = CliRunner().invoke(app, ["verify", str(CRACK), "--json"])
    links = {link["label"]: link for link in json.loads(result.stdout)["derivations"][0]["steps"]}
    assert result.exit_code == 1
    assert [label for label, link in links.items() if link["status"] == "refuted"] == ["life/4", "hazard/2"]
    assert links["life/4"]["location"] == f"{CRACK}:17"
    assert "-1/a_c + 1/a_0 against (a_0 + a_c)/(a_0*a_c)" in links["life/4"]["reason"]
    assert links["life/4"]["counterexample"]["point"].keys() == {"C", "Deltasigma", "Y", "a_0", "a_c"}
    assert links["life/2"]["status"] == "proved" and "paris" in links["life/2"]["using"]
    assert any("Deltasigma, Y, a_0 and a_c are positive" in text for text in links["life/2"]["provisos"])
    assert links["zone"]["status"] == "unread"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("$$y = (a + b)^2 = a^2 + 2ab + b^2$$", "proved"),
        ("$$y = (a + b)^2 = a^2 + b^2$$", "refuted"),
        ("$$y = (a + b)^2$$ and so $$= a^2 + b^2$$", "refuted"),
        (r"$$\begin{aligned} y &= (a + b)^2 \\ &= a^2 + {} \\ &\quad + 2ab + b^2 \end{aligned}$$", "proved"),
        (r"$$y = (a + b)^2 = a^2 + b^2$$ where $ab = 0$", "undecided"),
        (r"$$y = (a + b)^2 = 4ab$$ $$b = a$$", "undecided"),
        (r"$$y = \sin(n \pi) + n = n$$", "undecided"),
        (r"$$y = \sqrt{x^2} = -x$$", "undecided"),
        (r"$$y = x + x^2 + O(x^2) = x + O(x^2)$$", "undecided"),
        (r"$$y = \mathrm{E}(2X) = 2 \mathrm{E}(X)$$", "undecided"),
        (r"$$y = \log(10 x) = 1 + \log x$$", "undecided"),
        ("<!-- symfat: log 10 -->\n" r"$$y = \log(10 x) = 1 + \log x$$", "proved"),
        ("<!-- symfat: log e -->\n" r"$$y = \log(10 x) = 1 + \log x$$", "refuted"),
        ("<!-- symfat: real x -->\n" r"$$y = 2\sqrt{x^2} = 2x$$", "undecided"),
        ("$$x^2 = 2x$$", "assumed"),
        (r"$$\int_0^\infty e^{-ax} dx = 1/a^2$$", "refuted"),
        (r"$$\int x^2 dx = x^3/3$$", "proved"),
        (r"$$N S^m = C$$ Solving, $$S = (C/N)^{1/m}$$", "proved"),
        (r"$$y = (a + b)^2$$ Hence $$y = a^2 + b^2$$", "refuted"),
        (r"$$y = (a + b)^2$$ Hence, for the other joint, $$y = a^2 + b^2$$", "undecided"),
        (r"$$K(a_c) = K_c$$ $$y = 2K(a) = 2K_c$$", "undecided"),
    ],
)
def test_the_last_link(tmp_path, text, expected):
    found = statuses(tmp_path, text)
    assert next((status for status in found[::-1] if status != "assumed"), "assumed") == expected


def test_only_strict_fails_what_is_not_refuted(tmp_path):
    assert statuses(tmp_path, "$$y = a/bc$$") == ["unread"]
    assert symfat.verify(tmp_path / "paper.md")[0].ok
    assert not symfat.verify(tmp_path / "paper.md", strict=True)[0].ok


def test_comments_and_code_are_not_equations(tmp_path):
    assert statuses(tmp_path, "% $$1 = 2$$\n\\iffalse $$1 = 2$$ \\fi $$y = x$$", "paper.tex") == ["assumed"]
    assert statuses(tmp_path, "```\n$$1 = 2$$\n```\n<!-- $$1 = 2$$ --> $$y = x$$") == ["assumed"]


def test_input_stays_within_the_folder(tmp_path):
    (folder := tmp_path / "paper").mkdir()
    for place in (tmp_path, folder):
        (place / "part.tex").write_text("\n$$y = x$$")
    (folder / "main.tex").write_text(r"\input{part}")
    assert symfat.verify(folder / "main.tex")[0].steps[0].location == f"{folder / 'part.tex'}:2"
    for text, message in [
        (r"\input{../part}", "outside the document's folder"),
        (r"\input{main}", "inputs itself"),
        ("$$ y = x", "never closed"),
        ("No mathematics.", "no displayed equation"),
        ("% symfat: huge x\n$$y = x$$", "no declaration"),
        ("x" * 2_000_001, "larger than"),
    ]:
        with pytest.raises(InputError, match=message):
            statuses(folder, text, "main.tex")


def test_its_text_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.tex").write_text(
        r"""$$y = \text{<script>alert(1)</script>} \tag{<b>'"); import os #}$$ $$z = \href{javascript:x}{a}$$"""
        r"""$$w = x_{"); raise SystemExit #} + 1 \tag{"); raise SystemExit #}$$"""
    )
    page = symfat.write_report("paper.tex").report.read_text(encoding="utf-8")
    assert "<script" not in page and "<b>'" not in page and not re.search(r"<[^>]*javascript", page)
    assert CliRunner().invoke(app, ["new", "mine", "--from", "paper.tex"]).exit_code == 0
    assert '"); raise SystemExit #' in symfat.derivation("mine.py").by_label


def test_a_derivation_from_a_manuscript_is_ready_for_kernels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.md").write_text(
        r"$$R(t) = e^{-\lambda t} \tag{1}$$ $$m = \int_0^\infty R(t) dt = 2^{-1} \cdot \frac{2}{\lambda} \tag{2}$$"
    )
    assert CliRunner().invoke(app, ["new", "mine", "--from", "paper.md"]).exit_code == 0
    with Path("mine.py").open("a") as file:
        file.write('paper.kernel("mean", eq_2_2, [lambda_])\n')
    assert symfat.verify("mine.py")[0].counts["proved"] == 1
    assert symfat.evaluate("mine.py.mean", {"lambda_": 4}).value == 0.25
