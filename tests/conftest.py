import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import symfat
from symfat.cli import main
from symfat.runtime.compiler import NoCompiler, find_compiler

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parent.parent


def has_compiler():
    try:
        return bool(find_compiler())
    except NoCompiler:
        return False


HAS_COMPILER = has_compiler()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """Without a compiler, a test that needs one is skipped. In CI there must be one."""
    report = yield
    needs_one = item.get_closest_marker("compiler") or (call.excinfo and call.excinfo.errisinstance(NoCompiler))
    if report.failed and needs_one and not HAS_COMPILER and not os.environ.get("CI"):
        report.outcome, report.longrepr = "skipped", (str(item.path), 0, "no C compiler works here")
    return report


@pytest.fixture
def empty_store(monkeypatch, tmp_path):
    """A cache of the test's own. One that patches symfat needs it, since a key covers the source as it is on disk."""
    monkeypatch.setenv("SYMFAT_CACHE", str(tmp_path / "store"))
    return tmp_path / "store"


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def public_data():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


@pytest.fixture
def tool():
    """The path of a program. CI installs them all, so there a missing one is a failure."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["symfat", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return subprocess.CompletedProcess(arguments, stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def python(tmp_path):
    """Runs code in a new interpreter and returns what it prints."""

    def run(code, **environment):
        done = subprocess.run(
            [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


@pytest.fixture
def built(tmp_path):
    """Generates a derivation and returns its kernels on both targets."""

    def build(source):
        paper = symfat.derivation(source)
        symfat.generate(paper, out=tmp_path / "out")
        return [symfat.load(tmp_path / "out" / f"{paper.name}.py", target) for target in ("numpy", "c")]

    return build
