"""The generated C and the runtime keep within their memory: on the stack, under the sanitizers, and as Python exits."""

import re
import subprocess

import pytest
import sympy as sp

import symfat
from symfat.runtime import compiler
from symfat.symbolic import Derivation, Eq, Phi

# Freed memory is then overwritten at once.
STRICT_MALLOC = {"PYTHONMALLOC": "malloc", "MALLOC_PERTURB_": "255", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}
SANITIZED = ["-std=c99", "-g", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
CALLER = """
#include <math.h>
#include <stdlib.h>
#include "{name}.h"

/* Each argument has a block of its own with no room to spare. The first values are odd, and the last ordinary.
 * Those between are NaN, at which a solver does no work. */
static double *column(size_t count, size_t which)
{{
    const double odd[] = {{0.0, -1.0, NAN, INFINITY, 1e300, 5e-324, -1e-300, 1.0, 1e17}};
    double *values = malloc(count * sizeof *values);
    for (size_t i = 0; i < count; ++i) values[i] = 0.03 * (double)(1 + (i * 7 + which * 13) % 97);
    for (size_t i = 0; count > 99 && i < count - 10; ++i) values[i] = NAN;
    for (size_t i = 0; i < 9 && count == 13; ++i) values[i] = (i + which) % 4 ? odd[(i + which) % 9] : values[i];
    return values;
}}

int main(void)
{{
    const size_t counts[] = {{1, 13, 261}};
    for (int run = 0; run < 6; ++run) {{
        const size_t count = counts[run % 3];
        const ptrdiff_t step = run < 3;
        double *out = malloc(count * sizeof *out - {missing}), *x[32];
        for (size_t a = 0; a < 32; ++a) x[a] = column(a && !step ? 1 : count, a && !step ? 3 * a : a);
        {calls}
        for (size_t a = 0; a < 32; ++a) free(x[a]);
        free(out);
    }}
    return 0;
}}
"""


@pytest.fixture(scope="module")
def users_code(tmp_path_factory):
    """Kernels with every tier of the net, with very many values, and with a solver of very many parameters."""
    paper = Derivation("users", "Large and guarded kernels")
    x, y, t = (paper.symbol(name, name, domain="real", typical=(1, 2)) for name in "xyt")
    rest = [paper.symbol(f"c{place}", "", typical=(1, 2)) for place in range(30)]
    powers = sum(c * t ** (2 * place + 1) for place, c in enumerate(rest))
    tiers = sp.gamma(x) - sp.atan(x * y) + sp.floor(x / 3) * Phi(y) + sp.log(x) * sp.sqrt(y) - sp.Max(x**y, sp.sinh(y))
    for name, equation, arguments, options in [
        ("tiers", tiers, [x, y], {"guarded": True}),
        ("many", sum(sp.exp(c / k) * x**k for k in (1, 2, 3) for c in rest), [x, *rest], {"guarded": True}),
        ("root", Eq(powers, x), [x, *rest], {"solve_for": t}),
    ]:
        step = paper.assume(name, equation if name == "root" else Eq(paper.symbol(name, "", domain="real"), equation))
        paper.kernel(name, step, arguments, **options)
    folder = tmp_path_factory.mktemp("users")
    symfat.generate(paper, out=folder)
    return folder / "c" / "users.c"


def sanitized_run(gcc, source, folder, missing=0):
    """Call each array entry point, with an output that is `missing` bytes short."""
    entries = re.findall(r"size_t (\w+_array)\(([^)]*)\)", source.with_suffix(".h").read_text())
    calls = (
        f"{name}(count, out, x[0], 1{''.join(f', x[{a}], step' for a in range(1, parameters.count('ptrdiff_t')))});"
        for name, parameters in entries
    )
    (folder / "main.c").write_text(CALLER.format(name=source.stem, calls="\n".join(calls), missing=missing))
    subprocess.run([gcc, *SANITIZED, "-I", source.parent, "main.c", source, "-lm"], cwd=folder, check=True)
    return subprocess.run([folder / "a.out"], capture_output=True, text=True, env={"ASAN_OPTIONS": "detect_leaks=0"})


@pytest.mark.long
@pytest.mark.parametrize("name", symfat.names())
def test_the_sanitizers_find_nothing_in_a_built_in_module(name, root, tool, tmp_path):
    done = sanitized_run(tool("gcc"), root / "generated" / "c" / f"{name}.c", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.long
def test_the_sanitizers_find_an_output_that_is_too_short(root, tool, tmp_path):
    done = sanitized_run(tool("gcc"), root / "generated/c/damage_summation.c", tmp_path, missing=1)
    assert "heap-buffer-overflow" in done.stderr


@pytest.mark.long
@pytest.mark.xdist_group("users_code")
def test_the_sanitizers_find_nothing_in_a_users_module(users_code, tool, tmp_path):
    done = sanitized_run(tool("gcc"), users_code, tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.long
@pytest.mark.xdist_group("users_code")
@pytest.mark.parametrize("name", ["gcc", "clang"])
def test_a_users_module_has_no_large_frame_and_no_warning(name, users_code, tool, tmp_path):
    flags = [flag for flag in compiler.RECIPES[2 + (name == "clang")] if flag != "-shared"]
    warnings = ["-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-pedantic", "-Wframe-larger-than=64000"]
    command = [tool(name), *flags, *warnings, "-c", "-o", tmp_path / "out.o", users_code]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_longest_kernel_runs_in_a_thread_with_a_small_stack(python, tool):
    tool("cc")
    code = """
import inspect, threading, numpy, symfat
kernel = symfat.load("spectral_damage", "c").dirlik_two_slopes
ones = [numpy.ones(300)] * len(inspect.signature(kernel).parameters)
threading.stack_size(256 * 1024)
threading.Thread(target=lambda: print(kernel.ufunc(*ones).size)).start()
"""
    assert python(code) == "300"


def test_a_kernel_can_be_called_while_python_exits(python, tool):
    tool("cc")
    code = """
import os, numpy, symfat
class Last:
    def __init__(self, kernel):
        self.kernel, self.ufunc, self.write, self.itself = kernel, kernel.ufunc, os.write, self
    def __del__(self):
        self.write(1, b"%g %g" % (self.kernel(1, 2, 3, 4), self.ufunc(1.0, 2.0, 3.0, 4.0)))
last = Last(symfat.load("damage_summation", "c").durability)
"""
    assert python(code, **STRICT_MALLOC) == "48 48"
