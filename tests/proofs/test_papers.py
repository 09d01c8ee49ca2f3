from functools import cache

import pytest

import symfat
from symfat.generated import first_passage
from symfat.report.exhibits.first_passage import table_one

# One worker verifies each paper once for all of these.
pytestmark = pytest.mark.xdist_group("papers")

SLOW = ("stress_strength", "sn_life", "spectral_damage")
NAMES = [pytest.param(name, marks=pytest.mark.long if name in SLOW else ()) for name in symfat.names()]
# From the papers themselves.
NUMBERED = {
    "rice_crossing": range(1, 14),
    "stress_strength": range(1, 14),
    "damage_summation": (6, 7),
    "two_stage_fracture": [
        "1.1",
        "1.2",
        "2.1",
        "2.2",
        "2.3",
        "2.4",
        "2.5",
        "3.1",
        "3.2",
        "3.3",
        "3.4",
        "3.5",
        "3.6",
        "4.1",
    ],
    "first_passage": [f"1.{number}" for number in range(1, 10)],
    "sn_life": range(1, 11),
    "spectral_damage": (),
    "fatigue_limit": (),
}
ERRATA = {
    "rice_crossing": {"4"},
    "stress_strength": {"3", "10", "12", "13"},
    "damage_summation": set(),
    "two_stage_fracture": {"3.5", "density"},
    "first_passage": {"1.6"},
    "sn_life": {"4", "6", "7", "8", "10"},
    "spectral_damage": set(),
    "fatigue_limit": set(),
}


@cache
def verified(name):
    return symfat.verify(name)[0]


def verdict(name, label, kind="steps"):
    return next(v for v in getattr(verified(name), kind) if v.label == label)


@pytest.mark.parametrize("name", NAMES)
def test_paper_stands_whole(name):
    paper, result = symfat.derivation(name), verified(name)
    assert [failure.explained() for failure in result.failures] == []
    assert set(map(str, NUMBERED[name])) <= {*paper.by_label, *paper.unreadable}
    measured = {step.label for step in paper.steps if step.approximation} | ({"Nc"} if name == "sn_life" else set())
    assert {v.label for v in result.steps if v.status == "checked"} == measured
    assert {v.label for v in result.errata} == ERRATA[name]
    for erratum in result.errata:
        assert erratum.counterexample is not None
        assert float(erratum.cost.rpartition(": ")[2]) != 1


@pytest.mark.parametrize(
    ("name", "label", "cost"),
    [
        ("rice_crossing", "4", "2.67"),
        pytest.param("stress_strength", "13", "0.399", marks=pytest.mark.long),
        ("two_stage_fracture", "density", "-1"),
        pytest.param("sn_life", "7", "1e-06", marks=pytest.mark.long),
    ],
)
def test_size_of_errata(name, label, cost):
    assert verdict(name, label, "errata").cost.endswith(f": {cost}")


def test_dimensions_alone_catch_the_spectrum():
    assert "differ in dimension" in verdict("rice_crossing", "4", "errata").reason


@pytest.mark.parametrize(
    ("name", "label", "error"),
    [
        ("first_passage", "N12", 0.0019),
        ("first_passage", "N13", 0.026),
        ("first_passage", "N14", 0.080),
        pytest.param("sn_life", "10f", 0.034, marks=pytest.mark.long),
    ],
)
def test_measured_errors(name, label, error):
    assert verdict(name, label).measured_error == pytest.approx(error, rel=0.02)


@pytest.mark.long
def test_four_derived_steps_in_five_are_witnessed():
    derived = [v for name in symfat.names() for v in verified(name).steps if v.status != "assumed"]
    assert sum(v.witnessed for v in derived) >= 0.8 * len(derived)


def test_a_counterexample_comes_from_the_papers_own_functions():
    assert not any(f.startswith("T(") for f in verdict("two_stage_fracture", "3.5", "errata").counterexample.functions)


def test_a_result_lists_its_premises():
    assert set(verdict("rice_crossing", "8").premises) == {"6", "6a", "7"}


@pytest.mark.parametrize("cell", list(table_one(first_passage)), ids=lambda cell: f"{cell.a1} {cell.entry}")
def test_table_one(cell):
    if cell.printed == "?0":
        assert cell.computed == pytest.approx(80, abs=0.1)
        return
    last_digit = 10.0 ** -len(cell.printed.partition(".")[2])
    matches = abs((cell.without_returns or cell.computed) - float(cell.printed)) <= last_digit
    assert matches != cell.is_damaged
    if not cell.is_damaged:
        assert cell.computed == pytest.approx(float(cell.printed), rel=0.0115)


@pytest.mark.parametrize("name", NAMES)
def test_the_manual_has_these_counts(name, root):
    row = next(
        line
        for line in (root / "docs/papers.md").read_text(encoding="utf-8").splitlines()
        if line.startswith(f"| `{name}`")
    )
    assert row.endswith("| {assumed} | {proved} | {checked} |".format(**verified(name).counts))
