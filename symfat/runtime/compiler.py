"""Building a generated C file into a shared library."""

import ctypes
import hashlib
import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from symfat.cache import directories, note_growth
from symfat.errors import CompilerError
from symfat.runtime import cache
from symfat.runtime.ufuncs import LOOP_SOURCE

_TIME_LIMIT = 600
_IS_WINDOWS = sys.platform == "win32"
_PLAIN = ("-std=c99", "-O2", "-shared", "-DSYMFAT_DLL" if _IS_WINDOWS else "-fPIC")
# None of these changes what IEEE arithmetic may return, except that a multiply-add may be fused.
_SIMD = (*_PLAIN, "-fopenmp-simd", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=fast", "-DSYMFAT_SIMD")
_NATIVE = (*_SIMD, "-march=native")
_WIDE = "-mprefer-vector-width=512"
# gcc would otherwise turn each selection into branches, and then compute all of them.
_STRAIGHT = ("-fno-thread-jumps", "-fno-tree-pre")
# Tried in turn: gcc and clang on x86-64, the same on other processors, any processor of the kind, any C99 compiler.
RECIPES = ((*_NATIVE, *_STRAIGHT, _WIDE), (*_NATIVE, _WIDE), (*_NATIVE, *_STRAIGHT), _NATIVE, _SIMD, _PLAIN)


class NoCompiler(CompilerError):
    pass


class BrokenCompiler(NoCompiler):
    """One was named or found, and cannot build anything, as the stub that macOS ships cannot."""


def installed_compilers() -> list[list[str]]:
    """The commands to try, best first. They may not work."""
    chosen = os.environ.get("CC", "").strip()
    named = [_words_of(chosen)] if chosen else [["cc"], ["gcc"], ["clang"], *_from_ziglang()]
    return [[path, *options] for name, *options in named if (path := shutil.which(name))]


def find_compiler() -> list[str]:
    """The command of the first C compiler that works."""
    chosen, found = os.environ.get("CC", "").strip(), installed_compilers()
    for compiler in found:
        if not _complaint_of(tuple(compiler), os.stat(compiler[0]).st_mtime_ns):
            return compiler
    advice = (
        'Install gcc or clang, or symfat\'s extra named compiler (pip install ".[compiler]" in a clone) with CC '
        "unset; or use the numpy target."
    )
    if found:
        complaint = _complaint_of(tuple(found[0]), os.stat(found[0][0]).st_mtime_ns)
        raise BrokenCompiler(f"{found[0][0]} could not compile a trivial C file: {complaint}\n{advice}")
    if chosen:
        raise BrokenCompiler(f"CC names {chosen}, which was not found. {advice}")
    raise NoCompiler(f"No C compiler was found. {advice}")


def _from_ziglang() -> list[list[str]]:
    package = importlib.util.find_spec("ziglang")
    return [[str(Path(package.origin).with_name("zig")), "cc"]] if package and package.origin else []


def _words_of(command: str) -> list[str]:
    """A path may hold spaces, and on Windows backslashes, with quotation marks or without."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    try:
        words = list(lexer)
    except ValueError:
        return [command]
    paths = (([" ".join(words[:count]), *words[count:]]) for count in range(len(words), 0, -1))
    return next((path for path in paths if shutil.which(path[0])), [command])


@lru_cache(maxsize=16)
def _complaint_of(compiler: tuple[str, ...], version: int) -> str:
    """Nothing if it builds a library. `version` only makes a new program miss the cache."""
    with tempfile.TemporaryDirectory(prefix="symfat-") as scratch:
        source = Path(scratch, "trial.c")
        source.write_text("#include <math.h>\ndouble trial(double x) { return exp(x); }\n")
        return _compile(list(compiler), RECIPES[-1], [source], Path(scratch, f"trial{cache.SUFFIX}"))


def _compile(compiler: list[str], flags: tuple[str, ...], sources: list[Path], built: Path) -> str:
    """What went wrong, if anything did."""
    command = [*compiler, *flags, "-o", str(built), *(str(source.absolute()) for source in sources), "-lm"]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_TIME_LIMIT, stdin=subprocess.DEVNULL
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    if done.returncode == 0 and built.exists():
        return ""
    return done.stderr.strip()[-600:] or f"exit status {done.returncode}, and no library"


def _machine() -> tuple[str, ...]:
    """The processor and the C library, on which the last bits of a value depend."""
    return platform.machine(), *platform.libc_ver(), _processor()


@lru_cache(maxsize=1)
def _processor() -> str:
    with suppress(OSError):
        first = Path("/proc/cpuinfo").read_text().split("\n\n")[0].splitlines()
        return "\n".join(line for line in first if line.startswith(("model name", "flags", "Features", "CPU part")))
    return platform.processor()


def _described(compiler: list[str]) -> tuple[object, ...]:
    program = os.stat(compiler[0])
    return compiler, program.st_size, program.st_mtime_ns


def toolchain() -> str:
    """A description of the compilers and the machine, which changes whenever a kernel's values could."""
    return repr((list(map(_described, installed_compilers())), RECIPES, _machine()))


def cache_key(source: Path, compiler: list[str]) -> str:
    digest = hashlib.sha256(repr((_described(compiler), RECIPES, _machine())).encode())
    digest.update(source.read_bytes() + source.with_suffix(".h").read_bytes() + LOOP_SOURCE.read_bytes())
    return f"{source.stem}-{digest.hexdigest()[:24]}"


def library_for(source: Path) -> ctypes.CDLL:
    """The compiled `source`, from the cache if it is there."""
    # A compiler that has built this library needs no trial, which takes longer than loading does.
    for compiler in installed_compilers()[:1]:
        with suppress(OSError):
            if built := cache.find(next(directories()), cache_key(source, compiler)):
                return ctypes.CDLL(str(built.absolute()))
    compiler = find_compiler()
    key = cache_key(source, compiler)
    try:
        for folder in directories():
            with suppress(OSError):
                return ctypes.CDLL(str((cache.find(folder, key) or _build(source, compiler, folder, key)).absolute()))
    except OSError:
        pass
    raise CompilerError(
        f"No folder was found in which {source.name} could be built and loaded. Set SYMFAT_CACHE to one that you "
        "can write to and run code from, or use the numpy target."
    )


def _build(source: Path, compiler: list[str], folder: Path, key: str) -> Path:
    complaint = ""
    with tempfile.TemporaryDirectory(dir=folder, prefix="building-") as scratch:
        built = Path(scratch, f"library{cache.SUFFIX}")
        for recipe in RECIPES:
            if not (complaint := _compile(compiler, recipe, [source, LOOP_SOURCE], built)):
                note_growth(folder, built.stat().st_size)
                return cache.keep(built, folder, key)
    raise CompilerError(
        f"{compiler[0]} could not compile {source.name}: {complaint}\nSet CC to a working C99 compiler, such as gcc "
        "or clang, or use the numpy target."
    )
