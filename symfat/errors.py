"""The ways in which symfat says no."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """What the user gave cannot be used. The message names the cause and the remedy."""


class VerificationError(Exception):
    """A derivation does not stand, so what was asked of it is refused."""


class CompilerError(RuntimeError):
    """The C target was asked for and cannot be built here."""


class DoesNotApply(Exception):
    """A rule cannot be used as it was asked to be. The message says what to change."""


def described(failure: BaseException) -> str:
    """An exception's kind and message, on one line."""
    return f"{type(failure).__name__}: {' '.join(str(failure).split())}"


def unknown(what: str, name: str, choices: Iterable[str], otherwise: str = "") -> InputError:
    """An error for a mistyped name, with the nearest right one."""
    choices = list(choices)
    close = difflib.get_close_matches(name, choices, n=1, cutoff=0.6)
    advice = (
        f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(choices)}.{otherwise and ' ' + otherwise}"
    )
    return InputError(f"There is no {what} {name!r}. {advice}")
