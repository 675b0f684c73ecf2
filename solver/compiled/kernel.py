"""The decorators that compile a function with Numba and cache it on disk.

Numba's own cache misses an edit to a callee in another file, and stale code would then be benchmarked.
Here the cache is keyed on the text of the kernel's file and of every solver file that it imports,
directly or not.
"""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core.caching import _CacheLocator

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^(?:from|import) (solver\.[\w.]+)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that neither creates nor returns arrays, and so counts no references."""
    return _compile(function, _nrt=False)


def inlined_kernel(function: Function) -> Function:
    """A kernel for a loop so short that calling it would cost as much as running it."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return _compile(function, _nrt=True)


def parallel_kernel(function: Function) -> Function:
    """Compile a function whose `prange` loops are shared among threads. Their bodies must not raise."""
    return _compile(function, _nrt=True, parallel=True)


@contextmanager
def thread_pool(threads: int) -> Iterator[None]:
    """Give the parallel kernels so many threads, or as many as there are cores. One starts no pool."""
    if threads == 1:
        yield
        return
    before = numba.get_num_threads()
    numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    try:
        yield
    finally:
        numba.set_num_threads(before)


def _compile(function: Function, **flags: bool) -> Function:
    # fastmath stays off: it would let pivots differ between machines.
    decorate = numba.njit(
        cache=_cache_root() is not None, error_model="numpy", no_cfunc_wrapper=True, **flags
    )
    others = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.SourceKeyedLocator"
    try:
        compiled = decorate(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = others
    if not numba.config.DISABLE_JIT:
        specialise = compiled.get_call_template
        compiled.get_call_template = lambda kinds, named: specialise(tuple(map(_widened, kinds)), named)
    return compiled


def _widened(kind: Any) -> Any:
    """Numba would compile a kernel again for each constant and each integer width that it is called with."""
    kind = numba.types.unliteral(kind)
    return numba.types.int64 if kind == numba.types.int32 else kind


@cache
def _cache_root() -> Path | None:
    """The folder for compiled code, or None when it cannot be written."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()) / "simplex-study-kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return root if os.access(root, os.W_OK) else None


@cache
def _source_and_imports(path: Path) -> tuple[bytes, list[Path]]:
    source = path.read_bytes()
    candidates = []
    for module, names in _IMPORT.findall(source):
        base = _ROOT / module.decode().replace(".", "/")
        candidates += [base.with_suffix(".py"), base / "__init__.py"]
        if base.is_dir():
            candidates += [base / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
    return source, [candidate for candidate in candidates if candidate.is_file()]


@cache
def source_digest(path: Path) -> str:
    """A hash of a file, the solver files that it depends on, and the settings that change compiled code."""
    files, waiting = set(), [path]
    while waiting:
        if (file := waiting.pop()) not in files:
            files.add(file)
            waiting += _source_and_imports(file)[1]
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(_source_and_imports(file)[0] for file in files):
        digest.update(source)
    return digest.hexdigest()[:16]


class SourceKeyedLocator(_CacheLocator):
    """Tells Numba where one kernel is cached."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._module = function.__module__
        self._line = function.__code__.co_firstlineno
        self._digest = source_digest(Path(file))

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "SourceKeyedLocator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return f"{_cache_root()}{os.sep}{self._module}-{self._digest}"

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return str(self._line)
