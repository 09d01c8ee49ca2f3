"""The store of results, addressed by content, so that a run redoes only what has changed.

A result is stored only if it is data, its key is data, and no limit on time or memory was met in making it. Anything
else is made again each time. Callers get a result as it is read back, so that a first run and a later one agree.
"""

import secrets
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from symfat import cache
from symfat.deadline import interruptions
from symfat.parallel import WorkerLost, map_over_cores
from symfat.store import entries
from symfat.store.encoding import decoded, encoded
from symfat.store.keys import SOFTWARE, digest

__all__ = ["Kind", "Session", "current", "digest", "fresh_starts", "key_of", "resume", "session"]

Item = TypeVar("Item")
Result = TypeVar("Result")

_HEADER_BYTES = 100


@dataclass
class Session:
    """One run's use of the store. If it is `fresh`, it reads only what it has written itself.

    `reused` has, for each kind of result, whether each one that was asked for came from an earlier run.
    """

    folder: Path
    fresh: bool
    run: bytes = field(default_factory=lambda: secrets.token_bytes(entries.RUN_BYTES))
    reused: dict[str, dict[object, bool]] = field(default_factory=dict)
    # At least as many bytes as it has added to the cache.
    growth: int = 0


_session: Session | None = None
_fresh_starts = 0


def fresh_starts() -> int:
    """How many fresh sessions there have been. A cache in memory that is keyed by this starts afresh with each."""
    return _fresh_starts


def current() -> Session | None:
    """The session that is open, if any."""
    return _session


def resume(parents: Session | None) -> None:
    """Join the session of the parent process. A forked worker has it already."""
    global _session
    _session = parents


@contextmanager
def session(fresh: bool = False) -> Iterator[Session]:
    """Use the store for a block, and keep it within its size afterwards. Inside another session, it is that one."""
    global _session, _fresh_starts
    if _session is not None:
        yield _session
        return
    # A limit that cannot be read is reported before the work, not after it.
    cache.size_limit()
    _fresh_starts += fresh
    opened = _session = Session(next(cache.directories()), fresh)
    try:
        yield opened
    finally:
        _session = None
        if opened.growth:
            cache.note_growth(opened.folder, opened.growth)


def key_of(contents: Callable[[], object]) -> str | None:
    """The key of a result that depends on `contents()` and on the software, or None if that is not data."""
    try:
        return digest((SOFTWARE, sys.getrecursionlimit(), contents()))
    except Exception:
        # Whatever stops a key from being worked out will be met, and explained, in making the result.
        return None


@dataclass(frozen=True)
class _Text:
    """A result as it is stored and sent between processes, and whether an earlier run made it."""

    text: str
    is_reused: bool = False


@dataclass(frozen=True)
class Kind(Generic[Item, Result]):
    """One kind of result: how to `make` it from an item, and the `key`, which is all that it can depend on.

    A `narrow_key` costs more to work out but survives more edits, so it is tried second. A result is stored under it
    only if it `fits_narrow_key`, and under any key only if it `is_kept`. `if_lost` and `fewest_to_share` are as in
    `map_over_cores`.
    """

    name: str
    make: Callable[[Item], Result]
    key: Callable[[Item], object]
    narrow_key: Callable[[Item], object] | None = None
    fits_narrow_key: Callable[[Item, Result], bool] = lambda item, result: True
    is_kept: Callable[[Result], bool] = lambda result: True
    if_lost: Callable[[Item, WorkerLost], Result] | None = None
    fewest_to_share: int = 2

    def result(self, item: Item) -> Result:
        """The result for one item, from the store if it is there."""
        return self.results([item])[0]

    def results(
        self,
        items: Sequence[Item],
        progress: Callable[[int, int], None] = lambda done, total: None,
        prepare: Callable[[list[Item]], object] = lambda missing: None,
    ) -> list[Result]:
        """The results for the items. Those that are not stored are made on all cores, after `prepare` has seen them."""
        with session() as now:
            keys = [key_of(partial(self._contents, self.key, item)) for item in items]
            found: dict[int, tuple[Result, bool]] = {}
            for place, key in enumerate(keys):
                if (entry := _read(now, key)) is not None:
                    found[place] = entry[1], entry[0].is_reused
            progress(len(found), len(items))
            if missing := [place for place in range(len(items)) if place not in found]:
                prepare([items[place] for place in missing])
                made = self._made(now, [(items[place], keys[place]) for place in missing])
                for place, outcome in zip(missing, made, strict=True):
                    found[place] = outcome
                    progress(len(found), len(items))
            for place, key in enumerate(keys):
                now.reused.setdefault(self.name, {}).setdefault(key or object(), found[place][1])
            return [found[place][0] for place in range(len(items))]

    def _contents(self, key: Callable[[Item], object], item: Item) -> object:
        return self.name, key is self.key, key(item)

    def _made(self, now: Session, jobs: list[tuple[Item, str | None]]) -> Iterator[tuple[Result, bool]]:
        """Each result, and whether an earlier run had stored it under its narrow key."""
        # A result that is not data cannot leave a worker. It is found here only if this process made it.
        not_data: dict[int, Result] = {}

        def work(place: int) -> _Text | None:
            return self._found_or_made(now, *jobs[place], partial(not_data.__setitem__, place))

        def lost(place: int, loss: WorkerLost) -> _Text | None:
            assert self.if_lost is not None
            return _as_text(self.if_lost(jobs[place][0], loss))

        outcomes = map_over_cores(work, range(len(jobs)), lost if self.if_lost else None, self.fewest_to_share)
        for place, outcome in enumerate(outcomes):
            if outcome is None:
                yield not_data[place] if place in not_data else self.make(jobs[place][0]), False
            else:
                now.growth += 2 * (len(outcome.text) + _HEADER_BYTES)
                yield decoded(outcome.text), outcome.is_reused

    def _found_or_made(self, now: Session, item: Item, key: str | None, hold: Callable[[Result], None]) -> _Text | None:
        narrow_key = key_of(partial(self._contents, self.narrow_key, item)) if self.narrow_key else None
        if (entry := _read(now, narrow_key)) is not None:
            # Under the quicker key too, for the next run.
            _write(now, key, entry[0])
            return entry[0]
        before = interruptions()
        result = self.make(item)
        if (text := _as_text(result)) is None:
            hold(result)
        elif interruptions() == before and self.is_kept(result):
            _write(now, key, text)
            _write(now, narrow_key if self.fits_narrow_key(item, result) else None, text)
        return text


def _read(now: Session, key: str | None) -> tuple[_Text, Any] | None:
    """An entry's text and its value."""
    entry = None if key is None else entries.read(now.folder, key)
    if entry is None or (now.fresh and entry[0] != now.run):
        return None
    try:
        return _Text(entry[1], is_reused=entry[0] != now.run), decoded(entry[1])
    except Exception:
        # Whatever is wrong with an entry, making the result again mends it.
        return None


def _write(now: Session, key: str | None, result: _Text) -> None:
    if key is not None:
        entries.write(now.folder, key, bytes(entries.RUN_BYTES) if result.is_reused else now.run, result.text)


def _as_text(result: object) -> _Text | None:
    """The text of a result, if that reads back as exactly the same."""
    try:
        text = encoded(result)
        return _Text(text) if encoded(decoded(text)) == text else None
    except Exception:
        return None
