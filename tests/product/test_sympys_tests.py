"""SymPy's own tests of `lambdify`, read from the installed SymPy and run on symfat's."""

import importlib
import math
import re
import warnings

import mpmath
import numpy as np
import pytest
import sympy as sp

import symfat

# A test that does not pass must end in a refusal that names its cause, or be listed here with why it cannot pass.
REFUSALS = {
    "custom function or printer": r"custom (function|definitions|printer)",
    "symbolic results": r"symbolic results|Arguments must be numbers|depends on \w+, which is not among",
    "a function without reference values": r"no certified values|target lacks|no function of a finite number",
    "an argument or formula that is ill-formed here": r"has the shape|are a set|between truths|depends on Derivative",
    "no value that can be trusted": r"no trustworthy value|has no value at",
}
DIFFERENCES = {
    "test_cmath_cosh": "It asks for cmath's own last bit, at pi rounded to a double.",
    "test_vector_discontinuous": "1/0 is infinite, as in NumPy, and raises nothing.",
    "test_Sum": "The value is the double 462.0, which SymPy does not count as equal to its Integer.",
    **dict.fromkeys(
        ("test_lambdify_docstring", "test_lambdify_linecache", "test_lambdify_inspect"), "It reads SymPy's source."
    ),
}


def outcome_of(test):
    """Whether it "passes", is "skipped" for want of a library, or else the reason or the exception."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            test()
    except pytest.skip.Exception:
        return "skipped"
    except (Exception, pytest.fail.Exception) as failure:
        if type(failure).__name__ == "Skipped":
            return "skipped"
        is_ours = isinstance(failure, symfat.InputError | TypeError | ValueError)
        reasons = (reason for reason, words in REFUSALS.items() if is_ours and re.search(words, str(failure)))
        return next(reasons, failure)
    return "passes"


@pytest.mark.long
def test_most_of_sympys_tests_pass_and_the_others_are_explained(monkeypatch):
    theirs = importlib.import_module("sympy.utilities.tests.test_lambdify")
    monkeypatch.setattr(theirs, "lambdify", symfat.lambdify)
    np.random.seed(0)
    outcomes = {name: outcome_of(test) for name, test in vars(theirs).items() if name.startswith("test_")}
    ran = {name: outcome for name, outcome in outcomes.items() if outcome != "skipped"}
    unexplained = {name: repr(outcome) for name, outcome in ran.items() if not isinstance(outcome, str)}
    assert unexplained.keys() == DIFFERENCES.keys(), unexplained
    assert list(ran.values()).count("passes") >= 80


@pytest.mark.long
def test_the_values_are_right_where_sympys_tests_compare_otherwise():
    x, y, z = sp.symbols("x y z")
    assert symfat.lambdify([z], sp.Sum(z, (y, 0, x), (x, 0, 10)))(7) == 462
    assert symfat.lambdify(x, (-1 / x, 1 / x))(-2) == (0.5, -0.5)
    with mpmath.workdps(40):
        assert symfat.lambdify(x, sp.sinh(x), "cmath")(-math.pi) == float(mpmath.sinh(-math.pi))
        assert symfat.lambdify(x, sp.cosh(x), "cmath")(sp.pi) == float(mpmath.cosh(mpmath.pi))
