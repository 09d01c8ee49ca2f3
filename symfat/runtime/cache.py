"""A private store of compiled libraries that never hands out a damaged one."""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

SUFFIX = ".dll" if sys.platform == "win32" else ".so"


def directories() -> Iterator[Path]:
    """The user's cache if it is usable, then a folder that lasts as long as this process."""
    with suppress(OSError, RuntimeError):
        home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(os.environ.get("SYMFAT_CACHE") or Path(home) / "symfat")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if _is_private(folder):
            yield folder
    yield _temporary()


def _is_private(folder: Path) -> bool:
    """Whoever can write here can make this user run their code."""
    status = folder.stat()
    return not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


@cache
def _temporary() -> Path:
    folder, owner = tempfile.mkdtemp(prefix="symfat-"), os.getpid()
    atexit.register(lambda: shutil.rmtree(folder, ignore_errors=True) if os.getpid() == owner else None)
    return Path(folder)


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def find(folder: Path, key: str) -> Path | None:
    """A library's name ends in the digest of its bytes, because loading a truncated one kills the process."""
    for path in sorted(folder.glob(f"{key}-*{SUFFIX}")):
        with suppress(OSError):
            if path.stem.endswith(_digest(path)):
                return path
            path.unlink()
    return None


def keep(built: Path, folder: Path, key: str) -> Path:
    """The move is atomic, so processes that compile at once only replace equals."""
    path = folder / f"{key}-{_digest(built)}{SUFFIX}"
    built.chmod(0o700)
    os.replace(built, path)
    return path
