"""Numba compilation with a cache that is announced, writable and never stale.

Numba checks only the file of the cached function, not the files of the functions it calls.
So the cache lives in a folder named after all compiled sources, outside the install folder.
"""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, event

_Function = TypeVar("_Function", bound=Callable[..., Any])
_COMPILED_FOLDERS = ("simulation", "matrix")


@cache
def _cache_folder() -> str:
    """Empty where the user's cache is not writable; Numba then looks beside the sources."""
    digest = hashlib.sha256()
    package = Path(__file__).parent
    sources = [package / "cycle" / "motion.py", Path(__file__)]
    sources += [path for name in _COMPILED_FOLDERS for path in (package / name).rglob("*.py")]
    for path in sorted(sources):
        digest.update(path.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("traindyn")
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


def _jit(function: _Function, **options: object) -> _Function:
    # Compiled code here never allocates, so it can do without reference counting (_nrt).
    # Of fast math it takes fused multiply-adds alone; infinities keep their meaning.
    jit = numba.njit(
        error_model="numpy", no_cfunc_wrapper=True, _nrt=False, fastmath={"contract"}, **options
    )
    return cast(_Function, jit(function))


def inlined(function: _Function) -> _Function:
    """A compiled helper, copied into the entry points that call it and cached with them."""
    return _jit(function, forceinline=True)


def shared(function: _Function) -> _Function:
    """A compiled helper that is too large, and called too rarely, to be worth copying."""
    return _jit(function)


class _QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """Loads machine code without first setting up the compiler, which takes a third of a second.

    That is safe for code that uses neither Numba's allocator nor its linear algebra.
    """

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return self._load_overload(signature, target_context)
        except Exception:  # Whatever is amiss, Numba's own way knows what to do about it.
            return super().load_overload(signature, target_context)


def compiled(function: _Function) -> _Function:
    """A compiled entry point, cached on disk."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder()
    try:
        dispatcher: Any = _jit(function, cache=True, nogil=True)
        if isinstance(getattr(dispatcher, "_cache", None), caching.FunctionCache):
            dispatcher._cache = _QuickCache(function)
        return cast(_Function, dispatcher)
    except RuntimeError:  # Nowhere to write: compile in every process.
        return _jit(function, nogil=True)
    finally:
        numba.config.CACHE_DIR = previous


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("traindyn.")
        if ours and not self.announced:
            self.announced = True
            logging.getLogger("traindyn").warning(
                "Compiling traindyn's numerical core. This takes some seconds and is cached."
            )

    def on_end(self, ended: Any) -> None:
        """Numba requires this method; there is nothing to say afterwards."""


event.register("numba:compile", _Announcer())
