"""Compiling kernels, and timing work apart from the compiler."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from threadpoolctl import ThreadpoolController

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops use vector instructions; NaN and infinity keep their meaning.
_FLAGS = {"fastmath": {"reassoc", "contract", "arcp", "nsz"}, "error_model": "numpy", "nogil": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk.

    numba writes beside the source, or to the user's cache folder if the installation is read-only.
    """
    try:
        return cast(Function, numba.njit(cache=True, no_cfunc_wrapper=True, **_FLAGS)(function))
    except RuntimeError:  # Neither place can be written to.
        return cast(Function, numba.njit(no_cfunc_wrapper=True, **_FLAGS)(function))


def inner(function: Function) -> Function:
    """Compile a function that kernels call. Its code is cached as part of theirs."""
    return cast(Function, numba.njit(forceinline=True, no_cfunc_wrapper=True, **_FLAGS)(function))


class _CompileNotice(event.Listener):
    """Explains the wait the first time that a kernel is not found on disk."""

    told = False

    def on_start(self, _: Any) -> None:
        if not self.told:
            self.told = True
            logging.getLogger("lsfea").info(
                "Compiling the numerical kernels. Later runs load them from disk."
            )

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def solving() -> Iterator[Callable[[], float]]:
    """Hold BLAS to one thread, and yield a clock of the seconds not spent compiling or loading kernels.

    The dense blocks are too small to gain from threads, and one thread gives the same digits every time.
    """
    compiler = event.TimingListener()
    with _thread_pools().limit(limits=1), event.install_listener("numba:compiler_lock", compiler):
        start = time.perf_counter()
        yield lambda: time.perf_counter() - start - (compiler.duration if compiler.done else 0.0)
