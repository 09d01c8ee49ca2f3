"""What differs on Windows and macOS, and in a program with threads."""

import errno
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest

import symfat
from symfat.runtime.compiler import find_compiler

KERNEL = "tests/proofs/cases/kernel_count.py"


@pytest.fixture
def stub(tmp_path, monkeypatch):
    path = tmp_path / "cc"
    path.write_text("#!/bin/sh\necho 'xcrun: error: invalid active developer path' >&2\nexit 1\n")
    path.chmod(0o755)
    monkeypatch.setenv("CC", str(path))


@pytest.mark.parametrize("command", ["run", "check", "report"])
def test_a_compiler_that_does_not_work_costs_one_warning(stub, cli, root, command):
    with pytest.warns(UserWarning, match="xcrun") as warned:
        assert cli(command, root / KERNEL).returncode == 0
    assert len(warned) == 1


def test_run_takes_a_target(stub, cli, root, tmp_path, recwarn):
    assert cli("run", root / KERNEL, "--target", "numpy").returncode == 0
    assert (len(recwarn), (tmp_path / "symfat-out/c").exists()) == (0, False)


@pytest.mark.parametrize("form", ["{}", '"{}"', '"{}" -O1', "{} -O1"])
def test_a_compilers_path_may_hold_spaces_and_backslashes(tmp_path, monkeypatch, tool, form):
    path = tmp_path / r"C:\Program Files\LLVM\gcc.exe"
    path.write_text(f'#!/bin/sh\nexec {tool("gcc")} "$@"\n')
    path.chmod(0o755)
    monkeypatch.setenv("CC", form.format(path))
    assert find_compiler() == [str(path), *["-O1"] * ("-O1" in form)]


@pytest.mark.parametrize("code", [errno.EPERM, errno.ENOTSUP, errno.EINVAL])
def test_writing_needs_no_hard_links(cli, monkeypatch, tmp_path, code):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "link", refuse)
    assert [cli("new", "mine").returncode for _ in range(2)] == [0, 2]
    assert "Derivation(" in (tmp_path / "mine.py").read_text(encoding="utf-8")


def test_code_with_windows_line_endings_is_current(root, tmp_path):
    for path in symfat.generate(root / KERNEL, out=tmp_path):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert symfat.generate(root / KERNEL, out=tmp_path, check=True) == []


def test_a_clone_finds_its_own_generated_code(python, root, tmp_path):
    for name in ("symfat", "generated", "derivations"):
        shutil.copytree(root / name, tmp_path / name)
    shutil.copy(root / "pyproject.toml", tmp_path)
    assert python("from symfat.generated import sn_life; print(sn_life.__file__)").startswith(str(tmp_path))


def test_threads_give_the_serial_results_and_leave_the_precision_alone():
    def reference(digits):
        return symfat.evaluate(
            "first_passage.sf", {"time": 50, "distance": 10, "drift": 2, "diffusion": 1}, digits=digits
        )

    wanted = [20, 300, 45, 1000] * 8
    serial = list(map(reference, wanted))
    with mpmath.workprec(77), flint.ctx.workprec(99), ThreadPoolExecutor(8) as pool:
        assert list(pool.map(reference, wanted)) == serial
        assert (mpmath.mp.prec, flint.ctx.prec) == (77, 99)
