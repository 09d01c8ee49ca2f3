import pickle
import warnings

import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray

import symfat
from symfat.symbolic import Derivation, Eq

TIMES = np.linspace(0.5, 9, 5000)


@pytest.fixture
def kernel():
    return symfat.load("first_passage", "c").pdf


def density(t, d=10, drift=2, diffusion=1):
    return d / np.sqrt(2 * np.pi * diffusion * t**3) * np.exp(-((d - drift * t) ** 2) / (2 * diffusion * t))


def test_out_and_where(kernel):
    out = np.full(TIMES.size, -1.0)
    assert type(kernel.ufunc) is np.ufunc
    assert kernel.ufunc(TIMES, 10, 2, 1, out=out, where=TIMES > 3) is out
    np.testing.assert_allclose(out, np.where(TIMES > 3, density(TIMES), -1), rtol=1e-13)


@pytest.mark.parametrize(
    ("read", "written"),
    [(np.s_[:], np.s_[:]), (np.s_[::2], np.s_[1::2]), (np.s_[::-1], np.s_[:]), (np.s_[:-1], np.s_[1:])],
)
def test_an_output_that_shares_memory_with_an_input(kernel, read, written):
    times = TIMES.copy()
    kernel.ufunc(times[read], 10, 2, 1, out=times[written])
    np.testing.assert_allclose(times[written], density(TIMES[read]), rtol=1e-12)


def test_outside_the_domain_the_ufunc_gives_nan_and_the_kernel_raises(kernel):
    assert np.isnan(kernel.ufunc(1, [1, -1], 1, 1)).tolist() == [False, True]
    with pytest.raises(ValueError, match=r"distance = -1\.0 is outside"):
        kernel(1, np.array([1.0, -1.0]), 1, 1)
    with np.errstate(all="raise"):
        assert kernel.ufunc([0, 1e-300, np.inf], 10, 2, 1).tolist() == [0, 0, 0]
        assert np.vectorize(kernel)([0, 1e-300, np.inf], 10, 2, 1).tolist() == [0, 0, 0]


def test_pandas_xarray_and_dask_keep_their_labels(kernel):
    series = kernel.ufunc(pd.Series([4.0, 5.0], ["a", "b"]), pd.Series([9.0, 10.0], ["b", "a"]), 2, 1)
    assert series.to_dict() == pytest.approx({"a": density(4, 10), "b": density(5, 9)})
    grid = kernel.ufunc(xarray.DataArray([4.0, 5.0], dims="t"), xarray.DataArray([8, 9, 10], dims="d"), 2, 1)
    assert grid.dims == ("t", "d") and grid[1, 0] == pytest.approx(density(5, 8))
    lazy = kernel.ufunc(dask.array.from_array(TIMES, 700), 10, 2, 1)
    assert isinstance(lazy, dask.array.Array)
    np.testing.assert_allclose(lazy.compute(), density(TIMES), rtol=1e-12)


def test_it_pickles_and_so_do_numpys_own(kernel, python):
    code = f"import pickle; f, g = pickle.loads({pickle.dumps([kernel.ufunc, np.exp])!r}); print(f(5, 10, 2, 1), g(0))"
    assert list(map(float, python(code).split())) == pytest.approx([density(5), 1])


def test_a_number_beside_single_precision_keeps_its_digits(kernel):
    assert kernel.ufunc(np.float32([5]), 10.1, 2, 1)[0] == pytest.approx(density(5, 10.1), rel=1e-14)


def test_the_numpy_target_says_why_it_has_none():
    with pytest.raises(AttributeError, match='target="c"'):
        _ = symfat.load("first_passage", "numpy").pdf.ufunc


def test_reductions_and_many_arguments(built):
    paper = Derivation("wide", "Wide")
    x, y, *rest = (paper.symbol(f"x{place}", "") for place in range(11))
    for name, value, arguments, options in [
        ("mix", x * y + 1, [x, y], {}),
        ("long", x + y + sum(k * z for k, z in enumerate(rest, 1)), [x, y, *rest], {}),
    ]:
        paper.kernel(name, paper.assume(name, Eq(paper.symbol(name, ""), value)), arguments, **options)
    kernels = built(paper)[1]
    assert kernels.mix.ufunc.reduce([1.0, 2, 3, 4]) == 41
    assert kernels.mix.ufunc.accumulate([1.0, 2, 3, 4]).tolist() == [1, 3, 10, 41]
    assert kernels.long.ufunc(*range(1, 12)) == 3 + sum(k * (k + 2) for k in range(1, 10))


def test_a_plain_call_warns_where_labels_would_pair_otherwise(kernel):
    parts = xarray.DataArray([4.0, 5], coords={"part": ["a", "b"]})
    frame = pd.DataFrame({"a": [4.0], "b": [5.0]})
    for one, other in [(parts, parts[::-1]), (parts, parts.rename(part="alloy")), (frame, frame[["b", "a"]])]:
        with pytest.warns(UserWarning, match="paired by position"):
            kernel(one, other, 2, 1)
        with warnings.catch_warnings(action="error"):
            kernel(one, 2 * one, 2, 1)
