"""Loads the library that the package carries. ctypes releases the GIL during each call."""

import ctypes
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from ._errors import ArgumentError, Error, LengthError, NumericError, SignalError

try:
    lib = ctypes.CDLL(str(Path(__file__).with_name("libltea-python.so")))
except OSError as error:
    raise ImportError(f"{error}. lteaphy needs FFTW3 and LAPACKE. On Debian or Ubuntu, run:\n"
                      "    sudo apt install libfftw3-single3 liblapacke") from None

EXCEPTIONS: dict[int, type[Exception]] = {
    1: ArgumentError, 2: LengthError, 3: SignalError, 4: MemoryError, 5: NumericError}


def declare(name: str, result: Any, *arguments: Any) -> None:
    function = getattr(lib, name)
    function.restype, function.argtypes = result, arguments


def check(status: int, context: str = "") -> None:
    """Raises the exception of an ltea_status, with this thread's message."""
    if status:
        message = lib.ltea_last_error().decode(errors="replace")
        raise EXCEPTIONS.get(status, Error)(context + message)


class Raw(ctypes.Structure):
    """A struct as C sees it. Once a Struct holds it, it is never changed, but only replaced."""

    held: dict[str, Any]  # What each pointer that is set points to, which keeps that alive.
    extra: dict[str, Any]  # The attributes that only Python has.

    @classmethod
    def fresh(cls) -> Self:
        """Returns one with the library's defaults."""
        raw = cls.from_buffer_copy(defaults(cls))
        raw.held, raw.extra = {}, {}
        return raw

    def clone(self) -> Self:
        raw = type(self).from_buffer_copy(self)
        raw.held, raw.extra = dict(self.held), dict(self.extra)
        return raw


@functools.cache
def defaults(kind: type[ctypes.Structure]) -> bytes:
    raw = kind()
    check(getattr(lib, f"ltea_{kind.__name__}_init")(raw, ctypes.sizeof(raw)))
    return bytes(raw)


def pointers(structs: Sequence[Raw]) -> ctypes.Array[ctypes.c_void_p]:
    """Returns a C array of their addresses. The caller must keep the structs alive."""
    return (ctypes.c_void_p * len(structs))(*map(ctypes.addressof, structs))
