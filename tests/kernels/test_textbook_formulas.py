import runpy
from pathlib import Path

import pytest

import symfat

TEXTBOOK = runpy.run_path(str(Path(__file__).with_name("textbook.py")))
WITH_A_NET = {"expq3", "truncnorm_cdf", "truncnorm_var"}


@pytest.mark.long
@pytest.mark.parametrize("name", TEXTBOOK["FORMULAS"])
def test_a_formula_as_printed_holds_on_both_targets(name):
    (result,) = symfat.check(TEXTBOOK["paper_of"](name), points=1000)
    assert [(score.target, score.problem, score.inputs) for score in result.scores if not score.ok] == []
    assert name in WITH_A_NET or result.scores[0].slow_share is None
