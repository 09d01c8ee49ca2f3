"""The file of one stored result: a checksum, the run that wrote it, and the compressed text."""

import hashlib
import os
import secrets
import zlib
from contextlib import suppress
from pathlib import Path

from symfat.cache import is_private, mark_as_used

RUN_BYTES = 16
_CHECKSUM_BYTES = 32


def _checksum(key: str, body: bytes) -> bytes:
    """It covers the key too, so that an entry under another's name counts as damaged."""
    return hashlib.sha256(key.encode() + body).digest()


def read(folder: Path, key: str) -> tuple[bytes, str] | None:
    """The run that wrote an entry, and its text; or None if it is missing, damaged or open to other users."""
    path = folder / f"{key}.result"
    with suppress(OSError, ValueError, zlib.error), path.open("rb") as file:
        checksum, body = file.read(_CHECKSUM_BYTES), file.read()
        if checksum == _checksum(key, body) and is_private(os.fstat(file.fileno())):
            mark_as_used(path)
            return body[:RUN_BYTES], zlib.decompress(body[RUN_BYTES:]).decode()
    return None


def write(folder: Path, key: str, run: bytes, text: str) -> None:
    """Write an entry atomically. A full or read-only disk only means that the result is not stored."""
    body = run + zlib.compress(text.encode(), 1)
    unfinished = folder / f"{key}.{secrets.token_hex(8)}.unfinished"
    try:
        with open(unfinished, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(_checksum(key, body) + body)
        os.replace(unfinished, folder / f"{key}.result")
    except OSError:
        with suppress(OSError):
            unfinished.unlink()
