"""`--watch`: the same command again, each time that a derivation's file is saved."""

import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from symfat.builtin import NAMES
from symfat.cli.output import aside
from symfat.errors import InputError
from symfat.text import listed

_POLL_SECONDS = 0.2


def watch(sources: Sequence[str]) -> NoReturn:
    """Run this command line without `--watch`, now and after each save, until Ctrl-C.

    Each run is a new process, so that nothing is left over from the last, and a file that fails cannot end the watch.
    """
    files = [Path(source) for source in sources if source not in NAMES]
    if not files:
        raise InputError("--watch needs a derivation file to watch, as in: symfat verify mine.py --watch")
    for file in files:
        if not file.is_file():
            raise InputError(f"There is no file {file} to watch. Check the path, or start one with symfat new.")
    # With -P, a file in the working folder cannot stand in for a library.
    command = [sys.executable, "-P", "-m", "symfat", *(word for word in sys.argv[1:] if word != "--watch")]
    while True:
        judged = _versions(files)
        subprocess.run(command, check=False)
        aside(f"Watching {listed([str(file) for file in files])}. Ctrl-C ends it.\n")
        _wait_for_a_save(files, judged)


def _wait_for_a_save(files: list[Path], judged: list[object]) -> None:
    """An editor may remove a file and then write it, so the files must be there, and have stopped changing."""
    earlier = judged
    while True:
        time.sleep(_POLL_SECONDS)
        now = _versions(files)
        if now == earlier != judged and None not in now:
            return
        earlier = now


def _versions(files: list[Path]) -> list[object]:
    """Each file's time of change and its bytes, since that time is coarse on some disks; or None if it is missing."""
    versions: list[object] = []
    for file in files:
        try:
            versions.append((file.stat().st_mtime_ns, file.read_bytes()))
        except OSError:
            versions.append(None)
    return versions
