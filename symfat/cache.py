"""The cache folder, which holds compiled libraries and stored results: where it is, who may write there, and its size.

Each entry is one file, moved into place whole. That is all that two runs at once, or a kill, need. The usual
libraries for this job keep a database beside the files and fall back on pickle, which runs what it reads.
"""

import atexit
import math
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from symfat.errors import InputError

_MEGABYTE = 1_000_000
_DEFAULT_MEGABYTES = 500
# Eviction goes somewhat below the limit, so that the next run need not evict again.
_SHARE_KEPT = 0.9
_ABANDONED_AFTER_SECONDS = 3600
# Only files that are named as symfat names them are counted or removed.
_KINDS = {
    "result": re.compile(r"[0-9a-f]{64}\.result"),
    "library": re.compile(r"\w+-[0-9a-f]{24}-[0-9a-f]{16}\.(so|dll)"),
    "unfinished": re.compile(r"[0-9a-f]{64}\.[0-9a-f]{16}\.unfinished"),
}
_sizes: dict[Path, float] = {}


@dataclass(frozen=True)
class Entry:
    """One file of the cache. Its `kind` is "result", "library" or "unfinished"."""

    path: Path
    kind: str
    size: int
    last_used: float


def chosen_directory() -> Path:
    """The folder that the environment names, whether it is usable or not."""
    if chosen := os.environ.get("SYMFAT_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "symfat"


def directories() -> Iterator[Path]:
    """The user's cache if it is usable, then a folder that lasts as long as this process."""
    with suppress(OSError, RuntimeError):
        folder = chosen_directory()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if is_private(folder.stat()):
            yield folder
    yield _temporary()


def is_private(status: os.stat_result) -> bool:
    """Whether only this user can write to a file or folder. Whoever else can, can make this user run their code."""
    return not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


@cache
def _temporary() -> Path:
    folder, owner = tempfile.mkdtemp(prefix="symfat-"), os.getpid()
    atexit.register(lambda: shutil.rmtree(folder, ignore_errors=True) if os.getpid() == owner else None)
    return Path(folder)


def mark_as_used(path: Path) -> None:
    """Record a use in the file's time of change, which eviction goes by."""
    with suppress(OSError):
        os.utime(path)


def size_limit() -> int:
    """The most bytes that the cache keeps: SYMFAT_CACHE_SIZE, which is in megabytes."""
    text = os.environ.get("SYMFAT_CACHE_SIZE", "").strip() or str(_DEFAULT_MEGABYTES)
    with suppress(ValueError):
        if 0 <= (size := float(text) * _MEGABYTE) < math.inf:
            return int(size)
    raise InputError(f"SYMFAT_CACHE_SIZE is {text!r}. Set it to a number of megabytes, such as 500, or unset it.")


def entries(folder: Path) -> list[Entry]:
    """The files that symfat has put in the folder."""
    found = []
    with suppress(OSError), os.scandir(folder) as listing:
        for file in listing:
            kind = next((kind for kind, name in _KINDS.items() if name.fullmatch(file.name)), None)
            # Another run may remove a file at any moment.
            with suppress(OSError):
                if kind is not None and file.is_file(follow_symlinks=False):
                    status = file.stat()
                    found.append(Entry(Path(file.path), kind, status.st_size, status.st_mtime))
    return found


def remove(entry: Entry) -> bool:
    """Delete an entry, and say whether it is gone."""
    try:
        entry.path.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def note_growth(folder: Path, size: int) -> None:
    """Count up to `size` new bytes, and evict if the cache may now be too large.

    Listing a large cache is slow, so a process does that once, and again only when its own count reaches the limit.
    """
    _sizes[folder] = _sizes.get(folder, math.inf) + size
    if _sizes[folder] > size_limit():
        _sizes[folder] = _evict(folder)


def _evict(folder: Path) -> int:
    """Remove what killed runs left, and then the entries used least lately. Return the size of what remains."""
    kept = []
    for entry in entries(folder):
        if entry.kind != "unfinished":
            kept.append(entry)
        elif time.time() - entry.last_used > _ABANDONED_AFTER_SECONDS:
            remove(entry)
    size, limit = sum(entry.size for entry in kept), size_limit()
    if size > limit:
        for entry in sorted(kept, key=lambda entry: entry.last_used):
            if size > _SHARE_KEPT * limit and remove(entry):
                size -= entry.size
    return size
