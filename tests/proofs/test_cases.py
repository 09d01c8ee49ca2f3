"""Small derivations with honest mistakes. Each file's docstring says what is true of its step X."""

import math
from pathlib import Path

import pytest

import symfat
from symfat.formulas import formulas_of
from symfat.pipeline.checking import check_generated
from symfat.prover.approximations import as_an_inequality
from symfat.verdicts import STANDING, Verdict
from symfat.witness import examine

CASES = Path(__file__).parent / "cases"
# A side is one number.
BEYOND_THE_RULES = ("true_matrix",)


def cases(prefix):
    return [path.stem for path in sorted(CASES.glob(f"{prefix}_*.py")) if path.stem not in BEYOND_THE_RULES]


def verdict(name):
    return next(step for step in symfat.verify(CASES / f"{name}.py")[0].steps if step.label == "X")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.long if k % 6 else ()) for k, n in enumerate(cases("false"))]
)
def test_a_false_step_does_not_stand(name):
    found = verdict(name)
    assert found.status in ("refuted", "undecided")
    assert "could not be carried out" not in found.reason
    assert f"{name}.py:" in found.location


@pytest.mark.parametrize("name", cases("true"))
def test_a_true_step_stands(name):
    assert verdict(name).status in ("proved", "checked")


@pytest.mark.parametrize("name", cases("unjustified"))
def test_a_true_step_is_never_refuted(name):
    assert verdict(name).status != "refuted"


def test_a_matrix_is_refused_with_a_remedy():
    with pytest.raises(symfat.InputError, match="step for each entry"):
        verdict("true_matrix")


@pytest.mark.parametrize("name", cases("proviso"))
def test_nothing_is_taken_for_granted_in_silence(name):
    found = verdict(name)
    assert found.status not in STANDING or found.provisos


@pytest.mark.parametrize(("name", "held"), [("reading_load_fixed", ("s", "W")), ("reading_poisson_mean", ("p",))])
def test_a_step_that_is_true_on_one_reading_says_what_it_held(name, held):
    assert (verdict(name).status, verdict(name).held) == ("proved", held)


def test_a_complex_value_of_a_real_function_is_refused():
    with pytest.raises(symfat.InputError, match="is not real"):
        verdict("refused_complex_gain")


@pytest.mark.long
def test_the_witness_alone_refutes_many_false_steps(record_property):
    papers = [symfat.derivation(CASES / f"{name}.py") for name in cases("false")]
    found = [examine(paper, as_an_inequality(paper.by_label["X"]), thorough=True) for paper in papers]
    refuted = sum(result.counterexample is not None for result in found)
    record_property("refuted", f"{refuted} of {len(found)}")
    assert refuted >= 27


@pytest.mark.parametrize("name", ["false_hidden_ode", "false_orthogonal", "false_solve_tan", "false_partial_total"])
def test_the_witness_overrules_a_broken_prover(name, monkeypatch, empty_store):
    monkeypatch.setattr("symfat.prover.steps.meet", lambda need: Verdict("", "proved"))
    found = verdict(name)
    assert found.status == "refuted" or (found.status == "undecided" and "numeric model disagrees" in found.reason)


@pytest.mark.parametrize(
    ("name", "error", "message"),
    [
        ("kernel_blowup", symfat.VerificationError, "continuous in t"),
        ("kernel_closed_end", symfat.VerificationError, "r = 0.0"),
        ("kernel_edge_domain", symfat.InputError, "Put the edge at 1"),
        ("kernel_stable_integer", symfat.VerificationError, "could not be proved equal"),
    ],
)
def test_no_code_is_made_of_what_was_not_proved(name, error, message, tmp_path):
    with pytest.raises(error, match=message):
        symfat.generate(CASES / f"{name}.py", out=tmp_path)


@pytest.mark.parametrize(
    ("name", "kernel", "inside", "value", "outside"),
    [
        ("kernel_defined_domain", "mean", (3, 1), 0.5, (1, 3)),
        ("kernel_given_defined", "friction", (4, 2, 1), 8, (3000, 1, 1)),
        ("kernel_whole_divisor", "ratio", (0.5, 9), math.sin(1) / 2, (0.5, 7)),
        ("kernel_count", "any", (0.5, 3), 0.875, (0.5, 2.5)),
    ],
)
def test_every_condition_becomes_a_rule(built, name, kernel, inside, value, outside):
    assert symfat.check(CASES / f"{name}.py", points=20, target="numpy")[0].ok
    for kernels in built(CASES / f"{name}.py"):
        assert getattr(kernels, kernel)(*inside) == pytest.approx(value)
        with pytest.raises(ValueError, match="outside the domain"):
            getattr(kernels, kernel)(*outside)


def test_a_kernel_is_right_on_its_closed_ends(built):
    for kernels in built(CASES / "kernel_at_zero.py"):
        assert kernels.density(0, [0.5, 1, 2]).tolist() == [math.inf, 1, 0]
        assert kernels.some_d_p(1, [1, 2]).tolist() == [1, 0]
        assert kernels.entropy([0, 1]).tolist() == [0, 0]


def test_an_unsolved_equation_is_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="does not use a or b.*solve_for="):
        symfat.generate(CASES / "kernel_not_solved.py", out=tmp_path)


def test_the_check_reaches_tiny_arguments_and_names_the_overflow():
    def plain(x):
        return 2 * math.sin(x / 2) ** 2 * (math.inf if x * x == 0 else 1 / (x * x)) if x else 0.5

    formula = formulas_of(symfat.derivation(CASES / "kernel_tiny_argument.py"))["f"]
    (score,) = check_generated(formula, "", {"numpy": lambda xs: [plain(float(x)) for x in xs]}, 8, 0, False)
    assert not score.ok
    assert 0 < abs(score.inputs["x"]) < 1e-150
    assert "flow" in score.problem


def test_code_that_fails_its_check_does_not_replace_earlier_output(tmp_path, monkeypatch, empty_store):
    symfat.generate(CASES / "kernel_count.py", out=tmp_path)
    before = (tmp_path / "case.py").read_bytes()
    monkeypatch.setattr("symfat.reference.checking.BAR", -1.0)
    with pytest.warns(UserWarning, match="was not written"):
        assert not symfat.run(CASES / "kernel_defined_domain.py", out=tmp_path).ok
    assert (tmp_path / "case.py").read_bytes() == before
