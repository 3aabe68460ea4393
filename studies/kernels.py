"""Compiling the inner loops of the three-dimensional studies."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Inlined, since calls that pass arrays would cost more than the sums; and free to add in any order."""
    any_order = {"reassoc", "nsz", "contract"}
    return cast(F, njit(cache=True, nogil=True, error_model="numpy", forceinline=True, fastmath=any_order)(function))
