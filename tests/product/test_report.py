import re
import subprocess
from html.parser import HTMLParser
from urllib.parse import urldefrag

import pytest
from playwright.sync_api import sync_playwright

import symfat
from symfat.report.exhibits import exhibits_of
from symfat.symbolic import Derivation, Eq, substituting

HOSTILE = r'<script>alert(1)</script> & "q" \input{/etc/passwd} \end{document} 5% $x #_^~ [1] Жσé'


def hostile_paper(slip=0):
    paper = Derivation("hostile", HOSTILE, citation=HOSTILE, summary=HOSTILE)
    x, y = paper.symbol("σ_Ж", HOSTILE), paper.symbol("y", HOSTILE)
    paper.section(HOSTILE)
    first = paper.assume(HOSTILE, Eq(y, (x + 1) ** 2), HOSTILE)
    second = paper.derive("2", Eq(y, x**2 + 2 * x + 1 + slip), HOSTILE, by=substituting(first))
    paper.erratum(HOSTILE, Eq(y, x), HOSTILE, corrected=second)
    paper.kernel("square", second, [x])
    return paper


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.ids, self.links, self.text = [], [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.ids += [value for name, value in attributes if name == "id"]
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.long
def test_pages_in_a_real_browser(tmp_path, tool):
    symfat.write_report("rice_crossing", hostile_paper(), out=tmp_path)
    pages = {path.name: Page(path) for path in tmp_path.glob("*.html")}
    assert len(pages) == 5
    for name, page in pages.items():
        assert "script" not in page.tags
        assert len(set(page.ids)) == len(page.ids)
        for target, fragment in (urldefrag(link) for link in page.links if not link.startswith("data:")):
            assert not fragment or fragment in pages[target or name].ids
            assert (target or name) in pages
    assert HOSTILE in pages["hostile.html"].text
    assert all(
        word in pages["rice_crossing.html"].text
        for word in ("✓ proved", "≈ checked", "○ assumed", "✗ refuted", "extension", "2.67")
    )
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=tool("chromium"), args=flags).new_page()
        fetched = []
        tab.on("request", lambda request: fetched.append(request.url))
        for width in (1280, 375):
            tab.set_viewport_size({"width": width, "height": 800})
            for name in pages:
                tab.goto((tmp_path / name).as_uri())
                assert tab.evaluate("document.documentElement.scrollWidth") <= width, name
                assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
                clipped = "boxes => boxes.filter(box => box.scrollHeight > box.clientHeight + 1).length"
                assert tab.locator(".equation").evaluate_all(clipped) == 0
        tab.goto((tmp_path / "rice_crossing.html").as_uri())
        top, bottom = (part.bounding_box() for part in tab.locator("[id='step-8'] mfrac").first.locator("> *").all())
        assert top["y"] + top["height"] <= bottom["y"] + 1
        assert all(url.startswith(("file:", "data:")) for url in fetched)


def test_a_failed_derivation_is_reported_as_one(tmp_path):
    result = symfat.write_report(hostile_paper(slip=1), out=tmp_path)
    assert not result.ok
    assert "does not stand" in Page(result.report).text
    assert "Counterexample" in Page(tmp_path / "hostile.html").text


@pytest.mark.parametrize(("name", "count"), list(zip(symfat.names(), (2, 1, 1, 7, 3, 3, 1, 1), strict=True)))
def test_every_paper_has_its_figures(name, count):
    exhibits = exhibits_of(name, symfat.load(name, "numpy"))
    assert sum(bool(b"<path" in exhibit.picture or exhibit.rows) for exhibit in exhibits) == count


@pytest.mark.parametrize("source", [*symfat.names(), hostile_paper()], ids=str)
@pytest.mark.long
def test_latex_compiles(source, tmp_path, tool):
    document = symfat.write_report(source, out=tmp_path, format="latex").report
    done = subprocess.run(
        [tool("pdflatex"), "-halt-on-error", "-no-shell-escape", document.name],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout[-600:]
    text = document.read_text(encoding="utf-8")
    assert not re.search(r"\\input\{", text)
    assert ("U+" in text) == (source not in symfat.names()), "only Cyrillic should need a stand-in"
