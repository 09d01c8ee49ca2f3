"""A run that uses the store must equal one that does not, whatever was edited before it."""

import os
import random
from pathlib import Path

import pytest

import symfat
from symfat import store

# Each line of the file, in all the forms that an edit may give it. The first forms make a derivation that stands.
LINES = [
    ["from sympy import *\nfrom symfat.symbolic import *"],
    ["", "\n\n# Every line below moves down."],
    [f"paper = Derivation('edited', '{title}')" for title in ("Growth", "Growth and decay")],
    [f"t = paper.symbol('t', '{meaning}')" for meaning in ("time", "age")],
    [f"k = paper.symbol('k', 'rate', {rest})" for rest in ("typical=(0.1, 2)", "typical=(1, 3)", "domain='real'")],
    [f"a = paper.symbol('a', 'start', {rest})" for rest in ("1", "argument='size'", "LENGTH")],
    ["b, c, w, y, z = (paper.symbol(name, name) for name in 'bcwyz')"],
    [f"L = paper.function('L', t, 'length', domain='{domain}')" for domain in ("positive", "real")],
    ["", "paper.section('Growth')", "paper.section('More')"],
    [f"ode = paper.assume('1', Eq(Derivative(L(t), t), {rate}))" for rate in ("k * L(t)", "2 * k * L(t)")],
    ["", *(f"paper.assume('1a', Eq(L(0), {value}))" for value in ("a", "2 * a"))],
    [
        f"law = paper.derive('2', Eq(L(t), {value}), '{note}', by=separating(ode, start=(0, {start})))"
        for value, note, start in [
            ("a * exp(k * t)", "Growth", "a"),
            ("a * exp(k * t)", "The law", "a"),
            ("2 * a * exp(k * t)", "Growth", "2 * a"),
            ("a * exp(2 * k * t)", "Growth", "a"),
        ]
    ],
    ["", *(f"paper.derive('2a', Eq(L(t), {x} * exp(k * t)), by=separating(ode, start=(0, {x})))" for x in "ab")],
    [f"area = paper.{how}('3', Eq(y, b * c))" for how in ("assume", "define")],
    ["", "paper.derive('3a', Eq(b, y / c), by=solving(area))", "paper.derive('3a', Eq(c, y / b), by=solving(area))"],
    [
        f"slope = paper.derive('4', Eq(Derivative(y, b), {value}), by=differentiating(area){rest})"
        for value, rest in [("c", ""), ("c", ", holding=[c]"), ("2 * c", "")]
    ],
    ["", "paper.derive('4a', Eq(Derivative(w, b), Derivative(w, b) * y / (b * c)), by=substituting(area))"],
    [
        f"whole = paper.derive('5', Eq(Integral(w * b, (b, 0, 1)), w / {n}), by=integrating(){rest})"
        for n, rest in [(2, ""), (3, ""), (2, ", given=w > 1")]
    ],
    [f"paper.derive('6', Eq(y**2, {value}){rest})" for value, rest in [
        ("b**2 * c**2", ", by=substituting(area)"),
        ("b**2 * c**2", ""),
        ("b**2 * c**2", ", by=substituting()"),
        ("b**2 * c", ", using=[area]"),
    ]],
    [f"grown = paper.derive('7', Eq(L(t) - a, {value}), by=substituting(law))" for value in [
        "a * (exp(k * t) - 1)", "a * exp(k * t) - a", "a * (exp(k * t) + 1)"
    ]],
    ["", "paper.derive('7a', Eq(L(t) ** 2, L(t) * L(t) * y / (b * c)), by=substituting(area))"],
    ["", "paper.derive('7b', Eq(Abs(b + I * c) ** 2, b**2 + c**2), by=substituting())"],
    ["", "paper.section('More')", "paper.section('Later')"],
    ["", *(f"paper.assume('8', Eq({sides}))" for sides in ("c, b**2", "w, b", "z, b + w", "w * b, z", "c, 2"))],
    [
        "",
        *(
            f"paper.erratum('7', Eq(L(t), a * exp({power})), 'A slip', corrected=law, cost=Cost('ratio', {cost}))"
            for power, cost in [
                ("-k * t", "{k: 1, t: 1}"),
                ("-k * t", "{k: 1, t: 2}"),
                ("-k * t", "{k: 1, t: 1}, lambda printed, corrected: corrected / printed"),
                ("k * t", "{k: 1, t: 1}"),
            ]
        ),
    ],
    [f"paper.kernel('growth', grown, [t, a, k]{rest})" for rest in ("", ", 'The gain'", ", over={t: (1, 2)}")],
    ["", *(f"paper.kernel('area', area, {rest})" for rest in ("[b, c]", "[c, b]", "[b]", "[y, c], solve_for=b"))],
]  # fmt: skip


def edits(seed, count):
    """Versions of the file, each one line from the last. Lines go back to their first form often, so most stand."""
    generator, forms = random.Random(seed), [0] * len(LINES)
    for _ in range(count + 1):
        yield "\n".join(line[form] for line, form in zip(LINES, forms, strict=True))
        changed = [place for place, form in enumerate(forms) if form]
        if generator.random() < len(changed) / 10:
            forms[generator.choice(changed)] = 0
        else:
            place = generator.choice([place for place, line in enumerate(LINES) if len(line) > 1])
            forms[place] = generator.choice([form for form in range(len(LINES[place])) if form != forms[place]])


def verdicts(folder):
    return symfat.verify("edited.py")[0].as_dict()


def everything(folder):
    result = symfat.run("edited.py", out=folder, target="numpy")
    files = {path.relative_to(folder): path.read_text() for path in folder.rglob("*") if path.is_file()}
    return [each.as_dict() for each in (*result.verifications, *result.checks)], files


def compare(outcome, seed, count, monkeypatch, tmp_path):
    """The share of results that were reused. The run with nothing stored has its own store, so it mends nothing."""
    monkeypatch.chdir(tmp_path)
    reused = []
    for number, text in enumerate(edits(seed, count)):
        Path("edited.py").write_text(text)
        monkeypatch.setenv("SYMFAT_CACHE", "kept")
        with store.session() as session:
            found = outcome(Path(f"found-{number}"))
        reused += [is_reused for kind in session.reused.values() for is_reused in kind.values()]
        monkeypatch.setenv("SYMFAT_CACHE", "other")
        with store.session(fresh=True):
            assert repr(found) == repr(outcome(Path(f"fresh-{number}"))), text
    return sum(reused) / len(reused)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("outcome", "count"), [(verdicts, 60), (everything, 12)])
def test_many_edits(outcome, count, monkeypatch, tmp_path):
    """SYMFAT_TEST_SEED gives other edits."""
    seed = int(os.environ.get("SYMFAT_TEST_SEED", 1))
    assert compare(outcome, seed, count, monkeypatch, tmp_path) > 0.2


def test_a_key_that_misses_a_later_assumption_is_found_out(monkeypatch, tmp_path):
    monkeypatch.setattr("symfat.pipeline.questions.as_seen_from", lambda paper, steps, also: None)
    first = next(edits(0, 0))
    monkeypatch.setitem(globals(), "edits", lambda *_: [first, first + "\npaper.assume('8', Eq(c, b**2))"])
    with pytest.raises(AssertionError):
        compare(verdicts, 0, 1, monkeypatch, tmp_path)
