"""Compiles with numba, into a cache that any change to this package renews."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> Path | None:
    # numba checks only a function's own file, and would keep stale copies of what it calls.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    name = hashlib.sha256(sources).hexdigest()[:16]
    for root in (numba.config.CACHE_DIR, platformdirs.user_cache_dir("salpbus")):
        if root:
            try:
                folder = Path(root, name)
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return None


_CACHE = _cache_folder()


def _compile(function: Function, **options: Any) -> Function:
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = os.fspath(_CACHE or "")
    try:
        decorate = numba.njit(cache=_CACHE is not None, error_model="numpy", **options)
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = theirs


def compiled(function: Function) -> Function:
    """Compile a function on its first call."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counting."""
    return _compile(function, _nrt=False, forceinline=True)


def with_cost(search: Function, cost: Callable[..., float], *arguments: Any) -> Any:
    """Call search(cost, data, ...), where cost(genes, data) is compiled too.

    The cost goes in as a function pointer, since numba cannot cache a search typed on the
    function itself.
    """
    if numba.config.DISABLE_JIT:
        return search(cost, *arguments)
    types = [numba.typeof(argument) for argument in arguments]
    signature = numba.float64(numba.float64[::1], types[0])
    entry = cast(Any, search).compile((numba.types.FunctionType(signature), *types))
    return entry(cost, *arguments)
