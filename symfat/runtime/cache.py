"""Compiled libraries in the cache. A damaged one is never handed out."""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

from symfat.cache import mark_as_used

SUFFIX = ".dll" if sys.platform == "win32" else ".so"


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def find(folder: Path, key: str) -> Path | None:
    """A library's name ends in the digest of its bytes, because loading a truncated one kills the process."""
    for path in sorted(folder.glob(f"{key}-*{SUFFIX}")):
        with suppress(OSError):
            if path.stem.endswith(_digest(path)):
                mark_as_used(path)
                return path
            path.unlink()
    return None


def keep(built: Path, folder: Path, key: str) -> Path:
    """The move is atomic, so processes that compile at once only replace equals."""
    path = folder / f"{key}-{_digest(built)}{SUFFIX}"
    built.chmod(0o700)
    os.replace(built, path)
    return path
