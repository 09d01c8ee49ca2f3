"""Every command and snippet of the manual is run, in the order of its page."""

import doctest
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    text, names = page.read_text(encoding="utf-8"), {}
    for language, block in re.findall(r"```(\w*)\n(.*?)```", text, re.DOTALL):
        assert language in ("console", "pycon", "python", "c", "latex")
        if language in ("python", "c", "latex"):
            Path(block.split()[1]).write_text(block)
        elif language == "pycon":
            session = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            complaints = []
            assert doctest.DocTestRunner().run(session, out=complaints.append, clear_globs=False).failed == 0, "".join(
                complaints
            )
            names = session.globs
        for line in block.splitlines() if language == "console" else ():
            program, *arguments = shlex.split(line.removeprefix("$ "), comments=True)
            if program == "make":
                # These build an environment, or run these very tests. CI runs them for real.
                assert subprocess.run(["make", "--dry-run", *arguments], cwd=ROOT, capture_output=True).returncode == 0
            elif program != "symfat":
                assert subprocess.run([program, *arguments], capture_output=True).returncode == 0, line
            else:
                done = cli(*arguments)
                assert done.returncode == 0, line + done.stderr
    for link in re.findall(r"\]\(([^)]+)\)", re.sub(r"```.*?```", "", text, flags=re.DOTALL)):
        if link.startswith("https://"):
            continue
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists()
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8")) if anchor else []
        assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_kernels_page_is_current():
    assert runpy.run_path(str(ROOT / "docs/regenerate.py"))["kernels_page"]() == (ROOT / "docs/kernels.md").read_text(
        encoding="utf-8"
    )
