"""A derivation in a notebook: running a cell again replaces what it declared.

A derivation that is made in IPython keeps the calls that built it. When one is replaced, all are made again, so that
every later step cites the new one. In a file, and within one run of a cell, a name that is used twice is an error.
"""

import dataclasses
import inspect
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakSet, ref

from symfat.errors import InputError
from symfat.symbolic.steps import Step

Arguments = ParamSpec("Arguments")
Owner = TypeVar("Owner")
Made = TypeVar("Made")


@dataclass(frozen=True)
class _Cell:
    """One run of a cell. Not every notebook tells the kernel the cell's `identity`."""

    identity: str | None
    run: object


def _running_cell() -> _Cell | None:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None:
        return None
    request = getattr(shell, "parent_header", None) or {}
    run = request.get("header", {}).get("msg_id", shell.execution_count)
    return _Cell(request.get("metadata", {}).get("cellId"), run)


@dataclass(eq=False)
class _Call:
    """One declaration, with the `location` at which it was made, and what came of it last."""

    name: tuple[str, object]
    cell: _Cell
    make: Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]
    location: str
    made: Any = None
    refusal: InputError | None = None


@dataclass
class Journal:
    """The calls that built a derivation in a notebook. `location` is that of the one being made again, if any."""

    calls: list[_Call] = field(default_factory=list)
    location: str = ""
    # Every step that the derivation has had, since the notebook's variables still hold replaced ones.
    steps: WeakSet[Step] = field(default_factory=WeakSet)
    _latest: tuple[_Cell, int] | None = None

    def set_aside(self) -> Iterator[str]:
        """A sentence for each declaration that no longer fits the others."""
        for call in self.calls:
            if call.refusal is not None:
                kind, name = call.name
                yield f"The {kind} {name} is left out, because what it uses has changed. Run its cell again."

    def add(self, paper: Any, call: _Call) -> Any:
        """Make a declaration, in place of any that an earlier run of a cell made."""
        outdated = [other for other in self.calls if other.cell != call.cell and _is_outdated_by(other, call)]
        if self._latest is not None and self._latest[0] == call.cell:
            place = self._latest[1]
        else:
            place = self.calls.index(outdated[0]) if outdated else len(self.calls)
        before = self.calls
        first = [other for other in before[:place] if other not in outdated]
        self.calls = [*first, call, *(other for other in before[place:] if other not in outdated)]
        try:
            if outdated or place < len(before) or any(other.refusal for other in before):
                self._make_all(paper)
            else:
                self._make(paper, call)
            if call.refusal is not None:
                raise call.refusal
        except BaseException:
            self.calls = before
            self._make_all(paper)
            raise
        self._latest = call.cell, self.calls.index(call) + 1
        return call.made

    def forget_earlier_runs(self, paper: Any, cell: _Cell) -> None:
        """Drop what a cell declared before, if it has just been run without declaring anything."""
        kept = [call for call in self.calls if call.cell == cell or call.cell.identity != cell.identity]
        if cell.identity is not None and len(kept) < len(self.calls):
            self.calls = kept
            self._make_all(paper)

    def _make_all(self, paper: Any) -> None:
        """Build the derivation from nothing. A call that needs a later one waits for it."""
        paper._start_again()
        waiting: list[_Call] = []
        for call in self.calls:
            waiting.append(call)
            while made := next((other for other in waiting if self._make(paper, other)), None):
                waiting.remove(made)

    def _make(self, paper: Any, call: _Call) -> bool:
        """Make one call as it was first made, but citing today's steps. Say whether it was taken."""
        self.location = call.location
        try:
            arguments, keywords = self.up_to_date(paper, (call.arguments, call.keywords))
            call.made, call.refusal = call.make(paper, *arguments, **keywords), None
        except InputError as refusal:
            call.refusal = refusal
        finally:
            self.location = ""
        if isinstance(call.made, Step):
            self.steps.add(call.made)
        return call.refusal is None

    def up_to_date(self, paper: Any, value: Any) -> Any:
        """The value, with each of the derivation's steps in it replaced by the one that has its label now."""
        if isinstance(value, Step):
            if value in self.steps and value.label not in paper.by_label:
                raise InputError(f"({value.label}) is no longer in the derivation. Run its cell again.")
            return paper.by_label[value.label] if value in self.steps else value
        if type(value) in (tuple, list):
            return type(value)(self.up_to_date(paper, part) for part in value)
        if type(value) is dict:
            return {name: self.up_to_date(paper, part) for name, part in value.items()}
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            parts = {part.name: getattr(value, part.name) for part in dataclasses.fields(value)}
            return replace(value, **self.up_to_date(paper, parts))
        return value


def _is_outdated_by(earlier: _Call, call: _Call) -> bool:
    return earlier.name == call.name or (call.cell.identity is not None and earlier.cell.identity == call.cell.identity)


def new_journal(paper: Any) -> Journal | None:
    """A journal for a derivation that is being made in a notebook, and otherwise None."""
    if _running_cell() is None:
        return None
    events, owner = sys.modules["IPython"].get_ipython().events, ref(paper)

    def after_a_cell(result: Any) -> None:
        if (alive := owner()) is None:
            events.unregister("post_run_cell", after_a_cell)
        elif result.success and (cell := _running_cell()) is not None:
            alive.journal.forget_earlier_runs(alive, cell)

    events.register("post_run_cell", after_a_cell)
    return Journal()


def caller() -> str:
    """The file and line from which the methods of `Derivation` were entered."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__") in (__name__, "symfat.symbolic.derivation"):
        frame = frame.f_back
    return "" if frame is None else f"{frame.f_code.co_filename}:{frame.f_lineno}"


def replaceable(
    kind: str,
) -> Callable[[Callable[Concatenate[Owner, Arguments], Made]], Callable[Concatenate[Owner, Arguments], Made]]:
    """Mark a method of `Derivation` that declares a thing of this `kind`, whose name is its first argument."""

    def decorate(
        method: Callable[Concatenate[Owner, Arguments], Made],
    ) -> Callable[Concatenate[Owner, Arguments], Made]:
        @wraps(method)
        def declare(paper: Any, /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Made:
            journal, cell = paper.journal, _running_cell()
            # A declaration that another makes on its way is made again with that one.
            if journal is None or cell is None or journal.location:
                return method(paper, *arguments, **keywords)
            name = (
                arguments[0] if arguments else next(filter(None, map(keywords.get, ("name", "label", "title"))), None)
            )
            made: Made = journal.add(paper, _Call((kind, name), cell, method, arguments, keywords, caller()))
            return made

        return declare

    return decorate
