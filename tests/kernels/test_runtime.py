import os
import pickle
import re
import shutil
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import symfat
from symfat.runtime import compiler

USE = "import symfat; k = symfat.load('damage_summation', '{}'); print(k.target, k.durability(1, 2, 3, 4))"


@pytest.fixture(autouse=True)
def restore_threads(tool):
    tool("cc")
    yield
    symfat.set_threads(None)


def test_same_bits_for_any_thread_count_and_from_many_threads():
    kernel, times = symfat.load("first_passage", "c").logsf, np.random.default_rng(0).uniform(-1, 30, 300_001)
    symfat.set_threads(1)
    alone = kernel(times, 10, 2, 1)
    for count in (2, 7):
        symfat.set_threads(count)
        with ThreadPoolExecutor(4) as pool:
            assert all(
                np.array_equal(alone, result) for result in pool.map(lambda _: kernel(times, 10, 2, 1), range(6))
            )
    with pytest.raises(symfat.InputError):
        symfat.set_threads(0)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_c_needs_no_memory_beyond_its_output(dtype):
    kernel, times = symfat.load("first_passage", "c").cdf, np.ones(2_000_000, dtype)
    tracemalloc.start()
    result = kernel(times, np.broadcast_to(1.0, times.shape), 1, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < result.nbytes * 1.1


def test_a_call_on_numbers_takes_keywords_as_python_does():
    compiled, plain = (symfat.load("first_passage", target).mean for target in ("c", "numpy"))
    assert (
        compiled(6, drift=2)
        == compiled(drift=np.float64(2), distance=6.0)
        == compiled(**{"".join("drift"): 2}, distance=6)
        == 3
    )
    for values, keywords in [((6,), {}), ((6, 2, 1), {}), ((6, 2), {"drift": 2}), ((6, 2), {"speed": 1})]:
        for kernel in (compiled, plain):
            with pytest.raises(TypeError, match=r"mean\(\)"):
                kernel(*values, **keywords)


def test_it_works_after_a_fork(python):
    code = """
import os, numpy, symfat
symfat.set_threads(3)
k, x = symfat.load("first_passage", "c").pdf, numpy.ones(500_000)
before = k(x, 1, 1, 1).sum()
if (child := os.fork()) == 0:
    os._exit(int(k(x, 1, 1, 1).sum() != before))
print(os.waitpid(child, 0)[1])
"""
    assert python(code) == "0"


@pytest.mark.parametrize("target", ["numpy", "c"])
def test_kernels_pickle(target, python, root, tmp_path):
    shutil.copytree(root / "generated", tmp_path / "code")
    kernels = [
        symfat.load("damage_summation", target),
        symfat.load(tmp_path / "code" / "damage_summation.py", target).durability,
    ]
    code = f"import pickle; a, b = pickle.loads({pickle.dumps(kernels)!r})\n"
    code += "print(a.target, a.durability(1, 2, 3, 4), b(1, 2, 3, 4))"
    assert python(code) == f"{target} 48.0 48.0"


def test_two_processes_compile_at_once_and_a_truncated_library_is_rebuilt(python, tmp_path):
    cache = tmp_path / "cache"
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda _: python(USE.format("c"), SYMFAT_CACHE=str(cache)), range(2))) == {"c 48.0"}
    assert cache.stat().st_mode & 0o077 == 0
    for library in cache.iterdir():
        library.write_bytes(library.read_bytes()[:5000])
    assert python(USE.format("c"), SYMFAT_CACHE=str(cache)) == "c 48.0"


def test_a_cache_that_cannot_be_written_or_that_others_can_write_is_not_used(python, tmp_path):
    (tmp_path / "home").write_text("a file, so that even root cannot make a folder in it")
    assert python(USE.format("c"), SYMFAT_CACHE="", XDG_CACHE_HOME="", HOME=str(tmp_path / "home")) == "c 48.0"
    (tmp_path / "open").mkdir()
    (tmp_path / "open").chmod(0o777)
    assert python(USE.format("c"), SYMFAT_CACHE=str(tmp_path / "open")) == "c 48.0"
    assert list((tmp_path / "open").iterdir()) == []


def test_the_key_changes_with_source_compiler_flags_and_processor(root, monkeypatch):
    source, cc = root / "generated" / "c" / "sn_life.c", compiler.find_compiler()
    keys = [
        compiler.cache_key(source, cc),
        compiler.cache_key(source, [*cc, "-g"]),
        compiler.cache_key(source, [sys.executable]),
    ]
    keys.append(compiler.cache_key(source.with_name("first_passage.c"), cc))
    for name, value in (("RECIPES", ()), ("_processor", lambda: "another")):
        monkeypatch.setattr(compiler, name, value)
        keys.append(compiler.cache_key(source, cc))
    assert len({key.rpartition("-")[2] for key in keys}) == len(keys)


def test_no_compiler_or_a_failing_one(monkeypatch, tmp_path):
    monkeypatch.setenv("SYMFAT_CACHE", str(tmp_path))
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.warns(UserWarning, match="was not found"):
        assert symfat.load("damage_summation").target == "numpy"
    with pytest.raises(symfat.CompilerError, match="Install gcc or clang"):
        symfat.load("damage_summation", "c")
    monkeypatch.setenv("CC", "false")
    with pytest.warns(UserWarning, match="using NumPy"):
        assert symfat.load("damage_summation").target == "numpy"
    with pytest.raises(symfat.CompilerError, match="could not compile"):
        symfat.load("damage_summation", "c")
    assert list(tmp_path.iterdir()) == []


def test_stale_c_beside_a_newer_module_is_refused(root, tmp_path):
    shutil.copytree(root / "generated", tmp_path / "code")
    shutil.copy(tmp_path / "code/c/first_passage.c", tmp_path / "code/c/damage_summation.c")
    with pytest.raises(symfat.CompilerError, match="Generate both again"):
        symfat.load(tmp_path / "code/damage_summation.py", "c")


STRICT = [
    "-std=c99",
    "-Wall",
    "-Wextra",
    "-Wshadow",
    "-Wconversion",
    "-pedantic",
    "-Werror",
    "-Wframe-larger-than=64000",
]


@pytest.mark.parametrize("name", ["clang", "gcc"])
@pytest.mark.long
def test_the_c_compiles_without_warnings(name, root, tool, tmp_path):
    for source in [compiler.LOOP_SOURCE, *(root / "generated" / "c").glob("*.c")]:
        # The largest differs from the rest only in length, so it is not optimised.
        action = ["-O0"] * (source.stem == "sn_life") + ["-c", "-o", tmp_path / "out.o"]
        flags = [flag for flag in compiler.RECIPES[2 + (name == "clang")] if flag != "-shared"]
        done = subprocess.run([tool(name), *flags, *STRICT, *action, source], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("flag", ["-ffast-math", "-funsafe-math-optimizations", "-ffinite-math-only"])
@pytest.mark.parametrize("name", ["gcc", "clang"])
def test_flags_that_break_ieee_arithmetic_are_refused(name, flag, root, tool):
    source = root / "generated/c/stress_strength.c"
    done = subprocess.run([tool(name), flag, "-fsyntax-only", source], capture_output=True, text=True)
    assert done.returncode and "rely on IEEE" in done.stderr


@pytest.mark.parametrize("flag", ["-mfpmath=387", "-fsingle-precision-constant"])
def test_another_precision_is_refused(flag, root, tool):
    if os.uname().machine != "x86_64":
        pytest.skip("the flags are those of x86-64")
    source = root / "generated/c/stress_strength.c"
    done = subprocess.run([tool("gcc"), flag, "-fsyntax-only", source], capture_output=True, text=True)
    assert done.returncode and "rely on IEEE" in done.stderr.replace("_", " ")


@pytest.mark.parametrize("name", ["gcc", "clang"])
@pytest.mark.parametrize("processor", ["haswell", "skylake-avx512"])
def test_the_elementary_functions_become_vector_loops(name, processor, root, tool):
    if os.uname().machine != "x86_64":
        pytest.skip("the instructions are those of x86-64")
    flags = [flag.replace("native", processor) for flag in compiler.RECIPES[name == "clang"] if flag != "-shared"]
    assembly = subprocess.check_output([tool(name), *flags, "-S", "-o-", root / "generated/c/damage_summation.c"])
    blocks = dict(re.findall(r"(?ms)^(?!damage)(\w+)_block[\w.]*:(.*?)\.cfi_endproc", assembly.decode()))
    assert {"log", "pow", "expm1"} <= set(blocks)
    scalar = {function for function, code in blocks.items() if not re.search(r"vfm\w+pd.*%[yz]mm", code)}
    # The one only compares, and the other has branches.
    assert scalar <= {"sf_refuses", "loggamma"}


def test_a_plain_c_program_links_it_with_libm_alone(root, tool, tmp_path):
    (tmp_path / "main.c").write_text("""
#include <stdio.h>
#include "first_passage.h"
int main(void)
{
    const double times[3] = {-1, 5, 50}, distance = 10, drifts[3] = {2, 2, -2}, diffusion = 1;
    double out[3];
    size_t invalid = first_passage_sf_array(3, out, times, 1, &distance, 0, drifts, 1, &diffusion, 0);
    printf("%d %.17g %.17g %.17g %.17g", (int)invalid, out[0], out[1], out[2], first_passage_sf(20, 10, 2, 1));
    return 0;
}
""")
    folder = root / "generated" / "c"
    subprocess.run(
        [tool("cc"), *STRICT, "-I", folder, "main.c", folder / "first_passage.c", "-lm"], cwd=tmp_path, check=True
    )
    law = stats.invgauss(0.05, scale=100)
    printed = list(map(float, subprocess.check_output([tmp_path / "a.out"]).split()))
    np.testing.assert_allclose(printed, [1, 1, law.sf(5), np.nan, law.sf(20)], rtol=1e-11)
