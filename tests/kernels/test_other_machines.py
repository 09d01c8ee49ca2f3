"""The generated C on other systems, processors and compilers, and from Fortran."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import symfat
from symfat.formulas import formulas_of
from symfat.reference.scoring import BAR, Examination
from symfat.runtime import compiler
from symfat.symbolic import Derivation, Eq

ZIG = [sys.executable, "-m", "ziglang", "cc"]
FLAGS = [flag for flag in compiler.RECIPES[-2] if flag not in ("-shared", "-fPIC")]
KERNELS = {
    "first_passage": ("pdf", "logsf", "ppf"),
    "two_stage_fracture": ("growth_time", "life_cdf", "life_ppf"),
    "stress_strength": ("log_failure_probability",),
}
# It reads a count and columns of doubles from one file, and writes the results to another.
DRIVER = """
#include <stdio.h>
#include <string.h>
#include "{module}.h"
static double in[1 << 16], out[1 << 12];
int main(int count, char **words)
{{
    FILE *from = fopen("in.bin", "rb"), *to = fopen("out.bin", "wb");
    size_t total = fread(in, sizeof *in, 1 << 16, from), n = 0;
    (void)count;
    {calls}
    return fwrite(out, sizeof *out, n, to) != n || fclose(to);
}}
"""


def call_of(module, formula):
    count = len(formula.arguments)
    columns = ", ".join(f"in + {place} * n, 1" for place in range(count))
    return (
        f'if (!strcmp(words[1], "{formula.name}")) n = total / {count}, '
        f"{module}_{formula.name}_array(n, out, {columns});"
    )


@pytest.mark.long
@pytest.mark.xdist_group("other machines")
@pytest.mark.parametrize(("target", "runner"), [("aarch64-linux-musl", "qemu-aarch64"), ("x86_64-windows-gnu", "wine")])
def test_reference_values_under_emulation(target, runner, root, tool, tmp_path):
    folder = root / "generated" / "c"
    environment = os.environ | {"WINEPREFIX": str(tmp_path / "wine"), "WINEDEBUG": "-all"}
    environment["WINEDLLOVERRIDES"] = "mscoree,mshtml="
    for module, names in KERNELS.items():
        formulas = [formulas_of(symfat.derivation(module))[name] for name in names]
        (tmp_path / "main.c").write_text(
            DRIVER.format(module=module, calls="".join(call_of(module, f) for f in formulas))
        )
        sources = ["main.c", folder / f"{module}.c"]
        subprocess.run(
            [*ZIG, "-target", target, *FLAGS, "-I", folder, *sources, "-o", "main.exe"], cwd=tmp_path, check=True
        )
        for formula in formulas:

            def there(*columns, name=formula.name):
                np.array(np.broadcast_arrays(*columns), float).tofile(tmp_path / "in.bin")
                quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                subprocess.run([tool(runner), "main.exe", name], cwd=tmp_path, env=environment, check=True, **quiet)
                return np.fromfile(tmp_path / "out.bin")

            examination = Examination(formula, {"there": there, "off": lambda *x: there(*x) * (1 + 1e-9)}, seed=0)
            examination.sample(200)
            assert examination.records["there"].score <= BAR < examination.records["off"].score, formula.name


@pytest.mark.long
@pytest.mark.xdist_group("other machines")
@pytest.mark.parametrize("target", ["x86_64-windows-gnu", "aarch64-macos", "x86_64-macos"])
def test_libraries_build_for_windows_and_macos_and_export_their_kernels(target, root, tmp_path):
    own, suffix = ("-DSYMFAT_DLL", "dll") if "windows" in target else ("-fPIC", "dylib")
    for module in symfat.names():
        built, sources = tmp_path / f"{module}.{suffix}", [root / f"generated/c/{module}.c", compiler.LOOP_SOURCE]
        # Optimising the longest takes a while, and shows nothing more.
        quick = ["-O0", "-fno-sanitize=undefined"] * (module == "sn_life")
        subprocess.run([*ZIG, "-target", target, *FLAGS, *quick, own, "-shared", *sources, "-o", built], check=True)
        # On Windows, the import library lists what is exported.
        names = (built.with_suffix(".lib") if suffix == "dll" else built).read_bytes()
        first = next(iter(formulas_of(symfat.derivation(module))))
        assert f"{module}_{first}_array".encode() in names and b"symfat_loop" in names


@pytest.mark.long
def test_zig_is_used_where_there_is_no_other_compiler(python, tmp_path):
    code = "import symfat; k = symfat.load('damage_summation'); print(k.target, round(k.durability(1, 2, 3, 4), 9))"
    assert python(code, PATH=str(tmp_path), CC="", SYMFAT_CACHE=str(tmp_path / "cache")) == "c 48.0"


def fortran_prints(tool, folder, name, statements):
    (folder / "main.f90").write_text(f"program main\nuse symfat_{name}\nimplicit none\n{statements}\nend program\n")
    subprocess.run([tool("gcc"), "-c", f"c/{name}.c"], cwd=folder, check=True)
    command = [tool("gfortran"), "-std=f2008", "-cpp", "-Werror", f"fortran/{name}.f90", "main.f90", f"{name}.o"]
    subprocess.run(command, cwd=folder, check=True)
    return list(map(float, subprocess.check_output([folder / "a.out"]).split()))


@pytest.mark.long
def test_fortran_calls_scalars_and_arrays(cli, tool, tmp_path):
    assert cli("generate", "stress_strength", "--target", "fortran", "--out", ".").returncode == 0
    call = "print *, failure_probability([400d0, 900d0, 400d0], [30d0, 30d0, -1d0], 300d0, 40d0, 0d0)"
    printed = fortran_prints(tool, tmp_path, "stress_strength", call)
    np.testing.assert_allclose(printed, [*stats.norm.sf([2, 12]), np.nan], rtol=1e-13)
    assert cli("generate", "stress_strength", "--target", "fortran", "--out", ".", "--check").returncode == 0
    assert "generate --target fortran" in cli("check", "stress_strength", "--target", "fortran").stderr


def test_fortran_keeps_apart_names_that_differ_in_case_and_text_stays_text(tool, tmp_path):
    paper = Derivation("cased", "A title /* that\nend module \\")
    small, large, y = (paper.symbol(name, "a note\nstop " + "x" * 200) for name in ("t", "T", "y"))
    step = paper.assume("1", Eq(y, small / large))
    paper.kernel("ratio", step, [small, large])
    symfat.generate(paper, out=tmp_path, target="fortran")
    assert fortran_prints(tool, tmp_path, "cased", "print *, ratio(T_2=4d0, t=1d0)") == [0.25]
