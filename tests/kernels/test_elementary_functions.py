"""The C target's own exp, log and their kin, against Arb over every binade, with and without fused multiply-adds."""

import ctypes
import itertools
import math
import subprocess

import numpy as np
import pytest
from flint import arb, ctx

from symfat.codegen import approximations, c
from symfat.codegen.modules import templates
from symfat.runtime import compiler

pytestmark = pytest.mark.xdist_group("elementary")
EXACT = {
    "exp": arb.exp,
    "expm1": arb.expm1,
    "log": arb.log,
    "log1p": arb.log1p,
    "pow": arb.__pow__,
    "hypot": lambda x, y: (x * x + y * y).sqrt(),
    "loggamma": arb.lgamma,
}
MOST_ULPS = {"exp": 1, "expm1": 1.2, "log": 1, "log1p": 1, "pow": 1.2, "hypot": 1.2, "loggamma": 3}
SPECIAL = [0.0, 5e-324, 1e-310, 0.5, 1.0, 2.0, 3.0, 2.5, 2.0**52 + 1, 2.0**53, 1e300, 1.7976931348623157e308, math.inf]
SPECIAL = [*SPECIAL, *(-x for x in SPECIAL), math.nan]


@pytest.fixture(scope="module", params=[0, -1], ids=["vector", "plain"])
def library(request, tmp_path_factory):
    folder, environment = tmp_path_factory.mktemp("elementary"), templates(c.__name__)
    environment.filters["comment"] = str
    names = ("prelude.c.jinja", "elementary.c.jinja", "functions.c.jinja")
    code = "".join(environment.get_template(name).render(used=set(EXACT), fits=approximations) for name in names)
    for name in EXACT:
        call = f"sf_{name}(x[i]{', y[i]' * (name in ('pow', 'hypot'))})"
        loop = {"pow": "pow_block(lanes, out, x, y)", "log": "log_block(lanes, out, x)"}.get(name)
        loop = loop or f"EACH_LANE out[i] = {call}"
        code += f"void try_{name}(int lanes, double *restrict out, double *x, double *y) {{ {loop}; }}\n"
    (folder / "trial.c").write_text(code)
    recipes = compiler.RECIPES[request.param :]
    command = [*compiler.find_compiler(), "trial.c", "-o", "trial.so", "-lm"]
    assert any(subprocess.run([*command, *flags], cwd=folder).returncode == 0 for flags in recipes)
    return ctypes.CDLL(str(folder / "trial.so"))


def computed(library, name, *columns):
    count = len(columns[0])
    x, y, out = (
        np.resize(np.asarray(column, float), (count // 256 + 1, 256)) for column in [*columns, *columns, 0][:3]
    )
    for rows in zip(out, x, y, strict=True):
        getattr(library, f"try_{name}")(256, *(ctypes.c_void_p(row.ctypes.data) for row in rows))
    return out.ravel()[:count]


def points(name, each):
    random = np.random.default_rng(0)
    everywhere = np.ldexp(random.uniform(1, 2, (each, 2098)), np.arange(-1074, 1024)).ravel()
    count = everywhere.size
    signed = np.concatenate([everywhere, -everywhere])
    near_one = 1 + random.uniform(-0.5, 1, count) * 2.0 ** -random.integers(0, 50, count)
    if name in ("exp", "expm1"):
        return [
            np.concatenate([signed[abs(signed) < 709], *(random.uniform(-w, min(w, 709.78), count) for w in (2, 750))])
        ]
    if name == "log1p":
        return [np.concatenate([signed[signed > -1], random.uniform(-1, 3, count)])]
    if name == "pow":
        x = np.concatenate([everywhere, near_one, random.uniform(0.5, 2, count)])
        x = x[x != 1]
        return [x, random.uniform(-745, 709, x.size) * random.choice([1, 1e-2], x.size) / np.log(x)]
    if name == "hypot":
        return [everywhere / 2, everywhere / 2 * random.uniform(0, 1, count)]
    return [np.concatenate([everywhere[everywhere < 1e305], near_one, 2 * near_one, random.uniform(0, 20, count)])]


def worst_ulps(values, name, columns):
    with ctx.workprec(200):
        exact = [EXACT[name](*map(arb, point)) for point in zip(*(column.tolist() for column in columns), strict=True)]
        return max(float(abs(e - v) / math.ulp(float(e))) for e, v in zip(exact, values.tolist(), strict=True))


@pytest.mark.parametrize("each", [2, pytest.param(60, marks=pytest.mark.long)])
@pytest.mark.parametrize("name", EXACT)
def test_every_binade(library, name, each, record_property):
    columns = points(name, each)
    values = computed(library, name, *columns)
    assert np.isfinite(values).all()
    record_property("ulps", worst := worst_ulps(values, name, columns))
    assert worst <= MOST_ULPS[name]


def test_the_measure_sees_two_ulps():
    assert worst_ulps(np.array([math.e + 2 * math.ulp(math.e)]), "exp", [np.array([1.0])]) > 1.5


@pytest.mark.parametrize("name", [name for name in EXACT if name != "loggamma"])
def test_special_values_are_those_of_the_c_standard(library, name):
    theirs = getattr(np, {"pow": "power"}.get(name, name))
    columns = np.array(list(itertools.product([*SPECIAL, 709.78, 709.79, -745.1, -745.2], repeat=theirs.nin))).T.copy()
    with np.errstate(all="ignore"):
        expected = theirs(*columns)
    values = computed(library, name, *columns)
    np.testing.assert_allclose(values, expected, rtol=5e-16, atol=0)
    assert (np.signbit(values) == np.signbit(expected))[~np.isnan(expected)].all()


def test_loggamma_at_its_ends_and_on_the_left_where_it_is_not_real(library):
    values = computed(library, "loggamma", [0, math.inf, math.nan, 1, 2, -0.5])
    np.testing.assert_array_equal(values, [math.inf, math.inf, math.nan, 0, 0, math.nan])


def test_no_module_calls_the_c_library_for_these(root, tool, tmp_path):
    # These have no higher function, whose scalar code may call it.
    for name in ("damage_summation", "rice_crossing", "two_stage_fracture"):
        subprocess.run([tool("cc"), "-c", root / f"generated/c/{name}.c", "-o", tmp_path / "out.o"], check=True)
        wanted = set(subprocess.check_output([tool("nm"), "-u", tmp_path / "out.o"], text=True).split())
        assert "sqrt" in wanted or "memcpy" in wanted
        assert not wanted & {*EXACT, "lgamma"}
