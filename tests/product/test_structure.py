import ast
import graphlib
import re
import shutil
import tomllib

import pytest

import symfat

# Each layer, and those that it may import. Any layer may import the small modules in COMMON.
CORE = {"symbolic", "numeric", "prover"}
MAY_IMPORT = {
    "symbolic": set(),
    "numeric": {"symbolic"},
    "verdicts": {"numeric"},
    "prover": {"symbolic", "numeric", "verdicts"},
    "witness": {"symbolic", "numeric"},
    "derivations": {"symbolic"},
    "manuscripts": {"symbolic"},
    "store": {"symbolic"},
    "formulas": {*CORE, "store"},
    "codegen": {*CORE, "store", "formulas", "reference"},
    "reference": {*CORE, "formulas"},
    "generated": set(),
    "runtime": {"generated"},
    "analysis": {"generated", "runtime"},
    "catalogue": {"symbolic", "numeric", "derivations"},
    "report": {"symbolic", "numeric", "verdicts", "store", "formulas", "codegen", "reference", "analysis"},
    "pipeline": {
        *CORE, "witness", "verdicts", "catalogue", "store", "formulas", "codegen", "reference", "runtime", "analysis",
        "report", "manuscripts",
    },
    "cli": {"symbolic", "verdicts", "store", "formulas", "codegen", "reference", "analysis", "pipeline"},
}  # fmt: skip
COMMON = {"builtin", "cache", "deadline", "errors", "files", "parallel", "plotting", "text"}
WITHOUT_SYMPY = {"generated", "runtime", "analysis", *COMMON}


def violations(layer, source):
    imported = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            imported |= {f"{node.module}.{alias.name}" for alias in node.names}
    layers = {name.split(".")[1] for name in imported if name.startswith("symfat.")}
    allowed = {layer, *MAY_IMPORT.get(layer, ()), *(() if layer == "generated" else COMMON)}
    return (layers - allowed) | {"sympy" for name in imported if layer in WITHOUT_SYMPY and name.startswith("sympy")}


def test_imports_flow_one_way(root):
    assert violations("runtime", "from symfat.symbolic import Eq\nimport sympy") == {"symbolic", "sympy"}
    for layer in [*MAY_IMPORT, *COMMON]:
        folder = root / layer if layer in ("derivations", "generated") else root / "symfat" / layer
        for path in list(folder.rglob("*.py")) or [folder.with_suffix(".py")]:
            assert violations(layer, path.read_text(encoding="utf-8")) == set(), path
    assert {path.stem for path in (root / "symfat").glob("[a-z]*") if path.name != "py.typed"} <= {*MAY_IMPORT, *COMMON}


def circle_in(imports):
    """The files of one circle in a graph of imports, or none."""
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return []


def test_no_files_import_each_other_in_a_circle(root):
    """Imports inside functions and those for type checking count too."""
    assert circle_in({"a": {"b"}, "b": {"c"}, "c": {"a"}, "d": {"a"}})
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (root / "symfat").rglob("*.py")
    }
    imports = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                named = (f"{node.module}.{alias.name}" for alias in node.names)
                imports[name] |= {full if full in paths else node.module for full in named}
            elif isinstance(node, ast.Import):
                imports[name] |= {alias.name for alias in node.names}
    assert circle_in({name: used & paths.keys() for name, used in imports.items()}) == []


def test_numeric_use_does_not_import_sympy(python):
    code = """
import sys, symfat, symfat.analysis.distributions, symfat.cli
from symfat.generated import sn_life
symfat.load("damage_summation").durability(1, 2, 3, 4)
print("sympy" in sys.modules)
"""
    assert python(code) == "False"


def test_a_generated_module_works_alone(python, root, tmp_path):
    shutil.copy(root / "generated" / "first_passage.py", tmp_path)
    assert python("import sys, first_passage as f; print(f.mean(6, 2), 'symfat' in sys.modules)") == "3.0 False"


@pytest.mark.long
def test_generated_code_is_current_whatever_the_hash_seed(python, root):
    """The committed code was made under some other seed, with FLINT's ground types."""
    code = f"""
import pathlib, symfat
from symfat.codegen.targets import source_files
files = {{p: t for n in symfat.names() for p, t in source_files(symfat.derivation(n), ["numpy", "c"]).items()}}
folder = pathlib.Path({str(root)!r}, "generated")
print(len(files), [str(p) for p, t in files.items() if (folder / p).read_bytes() != t.encode()])
"""
    assert python(code, PYTHONHASHSEED="2", SYMPY_GROUND_TYPES="python") == f"{3 * len(symfat.names())} []"


def test_every_package_is_in_the_wheel(root):
    listed = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(path.parent.relative_to(root).parts) for path in (root / "symfat").rglob("__init__.py")}
    assert set(listed) == found | {"symfat.derivations", "symfat.generated", "symfat.generated.c"}


def test_no_new_place_reads_derived_steps_that_a_key_may_leave_out(root):
    """Before adding to these, read "Stored results" in docs/architecture.md."""
    reviewed = {
        "prover/advice.py",  # Only for a step that fails, whose key is the whole derivation.
        "prover/candidates.py",  # The key of a search has every earlier step.
        "prover/rules/starts.py",  # Only starts, which are in the statement.
        "prover/scope.py",  # Only assumptions.
        "witness/examining.py",  # It defines the witness's view.
        "formulas/__init__.py",  # Only to notice a change.
        "formulas/of_steps.py",  # It is not stored.
    }
    paths = (path for layer in ("prover", "witness", "formulas") for path in (root / "symfat" / layer).rglob("*.py"))
    reading = (path for path in paths if re.search(r"\.earlier\b|paper\.(steps|by_label)", path.read_text("utf-8")))
    assert {path.relative_to(root / "symfat").as_posix() for path in reading} <= reviewed
