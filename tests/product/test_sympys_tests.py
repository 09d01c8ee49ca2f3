"""SymPy's own tests of `lambdify`, read from the installed SymPy and run on symfat's."""

import importlib
import re
import warnings

import pytest

import symfat

# A test that does not pass must end in a refusal that names its cause, or be listed here with why it cannot pass.
REFUSALS = {
    "custom function or printer": r"custom (function|definitions|printer)",
    "symbolic results": r"symbolic results|Arguments must be numbers|depends on \w+, which is not among",
}
DIFFERENCES = {}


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
    outcomes = {name: outcome_of(test) for name, test in vars(theirs).items() if name.startswith("test_")}
    ran = {name: outcome for name, outcome in outcomes.items() if outcome != "skipped"}
    unexplained = {name: repr(outcome) for name, outcome in ran.items() if not isinstance(outcome, str)}
    assert {name: failure for name, failure in unexplained.items() if name not in DIFFERENCES} == {}
    assert list(ran.values()).count("passes") >= 80
