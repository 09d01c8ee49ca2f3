"""What a release may not take away. interface.txt only grows: what gains an argument or a key gets a new line."""

import importlib
import inspect
import json
import math
import re
from pathlib import Path

import pytest
import typer

import symfat
from symfat.cli import app
from symfat.formulas import formulas_of

HERE = Path(__file__).parent
MODULES = [
    "symfat",
    *(f"symfat.{m}" for m in ("symbolic", "analysis", "analysis.distributions", "analysis.simulation")),
]
# What these classes offer is made by symfat, so how they are constructed is no promise.
RESULTS = ("Edge", "Step", "Estimate")
# It has SymPy's parameters now, and tells the releases' calls from those by their values, so other tests make them.
KEPT_BY_VALUE = "symfat.lambdify(arguments, "
JSON_COMMANDS = [
    "verify rice_crossing",
    "check damage_summation --points 5 --target numpy --naive",
    "eval first_passage.mean distance=1 drift=1",
    "fit {examples}/specimens.csv --law weibull --at-stress 300",
    "assess --psd {examples}/spectrum.csv --time 1 --level 75 --simulate 10",
    "fit {examples}/curved_specimens.csv --model fatigue-limit --law lognormal",
    "life --psd {examples}/spectrum.csv --specimens {examples}/specimens.csv --time 1e6 "
    "--paris 1e-11 3 --crack 0.001 --toughness 60",
]


def call(name, function):
    signature = inspect.signature(function)
    plain = [
        p.replace(annotation=p.empty, default=... if callable(p.default) and p.default is not p.empty else p.default)
        for p in signature.parameters.values()
        if p.name != "self"
    ]
    return f"{name}{inspect.Signature(plain)}"


def python_names():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, full_name = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(value)
            is_ours_to_call = (
                is_class and type(value) is type and not issubclass(value, Exception) and name not in RESULTS
            )
            yield call(full_name, value) if inspect.isfunction(value) or is_ours_to_call else full_name
            for method, function in vars(value).items() if is_ours_to_call else ():
                if inspect.isfunction(function) and not method.startswith("_") and function.__name__ == method:
                    yield call(f"{full_name}.{method}", function)
    for name in symfat.names():
        module = importlib.import_module(f"symfat.generated.{name}")
        yield from (call(f"{name}.{kernel}", getattr(module, kernel)) for kernel in module._KERNELS)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        options = (flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts))
        yield " ".join(["symfat", name, *(flag for flag in options if flag.startswith("--"))])


def keys(value, path):
    if isinstance(value, dict):
        yield f"{path}: {' '.join(value)}"
        for key, item in value.items():
            yield from keys(item, f"{path}.{key}") if key not in ("point", "inputs", "arguments") else ()
    for item in value if isinstance(value, list) else ():
        yield from keys(item, path)


def test_the_interface_is_the_one_promised(cli, root):
    found = [*python_names(), *flags()]
    for command in JSON_COMMANDS:
        words = [word.format(examples=root / "examples") for word in command.split()]
        found += keys(json.loads(cli(*words, "--json").stdout), f"json {words[0]}")
    promised = (HERE / "interface.txt").read_text(encoding="utf-8").splitlines()
    new = [line for line in dict.fromkeys(found) if line not in promised]
    assert not new, "If these are meant to be public, add them to interface.txt:\n" + "\n".join(new)
    lost = [line for line in promised if not any(keeps(now, line) for now in found)]
    assert [line for line in lost if not line.startswith(KEPT_BY_VALUE)] == []


def keeps(now, promised):
    if promised.endswith(")"):
        # An argument that had to be given may gain a default.
        required = set(re.findall(r"(\w+)[,)]", re.sub(r"=[^,]*", "=", promised)))
        now = re.sub(r"(\w+)=None", lambda found: found[1] if found[1] in required else found[0], now)
        return now == promised or now.startswith(promised[:-1] + ", ")
    return now.split()[:2] == promised.split()[:2] and set(promised.split()) <= set(now.split())


def test_a_lost_argument_or_key_breaks_a_promise():
    assert keeps("f(a, b=1)", "f(a)") and keeps("json fit: a b c", "json fit: a c")
    assert not keeps("f(b, a)", "f(a)") and not keeps("json fit: a b", "json fit: a c")


@pytest.mark.long
@pytest.mark.parametrize("path", sorted((HERE / "released").glob("*.py")), ids=lambda path: path.stem)
def test_a_released_derivation_stands_and_gives_its_kernels(path, tmp_path):
    symfat.generate(path, out=tmp_path, target="numpy")
    assert symfat.load(tmp_path / path.name, "numpy")._names


@pytest.mark.long
@pytest.mark.parametrize("path", sorted((HERE / "released/second").glob("*.py")), ids=lambda path: path.stem)
def test_a_derivation_of_the_second_release_stands_and_has_its_kernels(path):
    """These are the files that differ from those of the first release."""
    assert [failure.explained() for failure in symfat.verify(path, time_limit=120)[0].failures] == []
    paper = symfat.derivation(path)
    assert formulas_of(paper).keys() >= paper.kernels.keys()


@pytest.mark.parametrize("target", ["numpy", "c"])
def test_a_released_module_loads(target):
    kernels = symfat.load(HERE / "released/generated/damage_summation.py", target)
    assert kernels.durability(100, 200, 3, 4) == pytest.approx(48)


def test_a_derivation_in_format_1_opens_whole(built):
    (result,) = symfat.verify(HERE / "format_1.py")
    assert result.counts == {"assumed": 6, "proved": 10, "checked": 1, "refuted": 0, "undecided": 0}
    assert result.errata[0].cost == f"Ratio: {math.e**2:.3g}"
    for kernels in built(HERE / "format_1.py"):
        assert kernels.cdf(time=1e-20, rate=3) == pytest.approx(3e-20, rel=1e-15, abs=0)
        assert kernels.logpdf_d_rate_d_rate(1, 2) == -0.25
        assert kernels.ppf(fraction=0.5) == pytest.approx(math.log(2) / 2)


def test_a_module_in_a_later_format_is_refused(root, tmp_path):
    later = tmp_path / "later.py"
    later.write_text((root / "generated/damage_summation.py").read_text().replace("_FORMAT = 1", "_FORMAT = 2"))
    with pytest.raises(symfat.InputError, match="Upgrade symfat"):
        symfat.load(later)
