"""Finding a derivation: by its name if it is built in, else by running its file."""

import codecs
import difflib
import importlib
import os
import sys
import traceback
import types
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TypeAlias

from symfat.builtin import NAMES
from symfat.deadline import OutOfTime, deadline, exit_on_overrun
from symfat.errors import InputError, unknown
from symfat.files import is_generated
from symfat.numeric.precision import in_turn
from symfat.symbolic import Derivation

Source: TypeAlias = str | os.PathLike[str] | Derivation

# A limit that suits one step can be too short for a long file and its imports.
_LEAST_LOADING_SECONDS = 5.0
# The usual slips, by a phrase of Python's or SymPy's own message.
_ADVICE = {
    "NameError": "Declare it with paper.symbol(...), or import it.",
    "operand type(s) for ^": "Write a power with **.",
    "convert expression to float": "Import functions from sympy, not from math or numpy.",
    "loop of ufunc": "Import functions from sympy, not from math or numpy.",
    "'Symbol' object is not callable": "Declare a function with paper.function(...), or write * for a product.",
    "truth value of Relational": "Write each inequality alone, as in given=[a < x, x < b].",
}


def names() -> list[str]:
    """The names of the built-in derivations."""
    return list(NAMES)


@in_turn
def derivation(source: Source) -> Derivation:
    """A built-in derivation by name, or the one in a file. The file is Python, and it is run."""
    return _found(source, None)


def is_manuscript(source: Source) -> bool:
    """Whether it names a file of LaTeX or Markdown, which is read and never run."""
    return not isinstance(source, Derivation) and Path(source).suffix.lower() in (".tex", ".md", ".markdown")


def _found(source: Source, time_limit: float | None) -> Derivation:
    if isinstance(source, Derivation):
        if source.journal is not None:
            for sentence in source.journal.set_aside():
                warnings.warn(sentence, stacklevel=2)
        return source
    text = os.fspath(source)
    if source in NAMES:
        paper: Derivation = importlib.import_module(f"symfat.derivations.{text}").paper
        return paper
    path = Path(text)
    if is_manuscript(path):
        raise InputError(
            f"{path} is a manuscript, which only verify and report take. For kernels, start a derivation from it: "
            f"symfat new NAME --from {path}"
        )
    if path.suffix == ".py" or path.is_file() or os.sep in text:
        return _from_file(path, time_limit)
    if Path(f"{text}.py").is_file():
        raise InputError(f"There is no built-in derivation {text!r}. To run the file of that name, write {text}.py.")
    raise unknown("derivation", text, NAMES, "Or give the path of a derivation file.")


def derivations(sources: tuple[Source, ...], time_limit: float | None = None) -> list[Derivation]:
    """The derivations, each file within the `time_limit`. No source means every built-in one."""
    papers = [_found(source, time_limit) for source in dict.fromkeys(sources or NAMES)]
    for name in (listed := [paper.name for paper in papers]):
        if listed.count(name) > 1:
            raise InputError(f"Two of these derivations are named {name}, and their output would collide. Rename one.")
    return papers


def is_built_in(paper: Derivation) -> bool:
    return getattr(sys.modules.get(f"symfat.derivations.{paper.name}"), "paper", None) is paper


def source_of(paper: Derivation) -> str:
    """What to type on the command line to mean this derivation."""
    return paper.name if is_built_in(paper) else paper.file


def _from_file(path: Path, time_limit: float | None) -> Derivation:
    try:
        code = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check the path, or start a file with symfat new."
        ) from None
    if is_generated(path):
        raise InputError(f"{path} is generated code. Give the derivation that it came from.")
    is_utf16 = code.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Dataclasses look their module up while they are being defined.
    module = sys.modules["_symfat_derivation"] = types.ModuleType("_symfat_derivation")
    module.__file__ = str(path)
    try:
        with nullcontext() if time_limit is None else _within(max(time_limit, _LEAST_LOADING_SECONDS), path):
            exec(compile(code.decode("utf-16") if is_utf16 else code, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(_explained(error, path, vars(module))) from error
    found = list({id(value): value for value in vars(module).values() if isinstance(value, Derivation)}.values())
    if isinstance(getattr(module, "paper", None), Derivation):
        found = [module.paper]
    if len(found) != 1:
        raise InputError(f"{path} must define paper = Derivation(...). See what symfat new writes.")
    return found[0]


@contextmanager
def _within(seconds: float, path: Path) -> Iterator[None]:
    """Stop the running of a file that takes too long."""
    message = (
        f"the file was still running after {seconds:g} s of processor time. Leave expanding and simplifying to the "
        "rules, look for an endless loop, or raise --time-limit."
    )
    try:
        with exit_on_overrun(seconds, f"{path}: {message}"), deadline(seconds):
            yield
    except OutOfTime as stop:
        raise InputError(message).with_traceback(stop.__traceback__) from None


def _place(error: BaseException, path: Path) -> str:
    """The file, with the line of it that was running."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    return f"{path}:{lines[-1]}" if lines else str(path)


def _explained(error: BaseException, path: Path, defined: Iterable[str]) -> str:
    if isinstance(error, SyntaxError):
        advice = (
            "Save the file as UTF-8." if "codec" in error.msg or "null" in error.msg else "A derivation file is Python."
        )
        return f"{path}:{error.lineno or 1}: {error.msg}. {advice}"
    place = _place(error, path)
    if isinstance(error, InputError):
        return f"{place}: {error}"
    message = f"{type(error).__name__}: {str(error).rstrip('.')}."
    if isinstance(error, NameError) and (close := difflib.get_close_matches(error.name or "", defined, 1, 0.8)):
        return f"{place}: {message} Did you mean {close[0]}?"
    return " ".join([f"{place}: {message}", *(advice for sign, advice in _ADVICE.items() if sign in message)])
