"""Converts single values for C. ctypes alone would wrap -1 around, and cut 2**32 down to 0."""

import functools
import math
import numbers
import operator
import re
from typing import Any, TypeVar

import numpy

from ._errors import ArgumentError

T = TypeVar("T")

PRB_OF_MHZ = {1.4: 6, 3.0: 15, 5.0: 25, 10.0: 50, 15.0: 75, 20.0: 100}
FLOAT32_MAX = float(numpy.finfo(numpy.float32).max)


def wrong_type(value: object, name: str, wanted: str) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


def expect(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind):
        raise wrong_type(value, name, f"a {kind.__name__}")
    return value


@functools.cache
def limits(dtype: Any) -> tuple[int, int]:
    return numpy.iinfo(dtype).min, numpy.iinfo(dtype).max


def integer(value: Any, name: str, dtype: Any) -> int:
    try:
        number = int(value) if isinstance(value, numpy.bool_) else operator.index(value)
    except TypeError:
        raise wrong_type(value, name, "an integer") from None
    least, most = limits(dtype)
    if not least <= number <= most:
        reason = "it must not be negative" if number < least == 0 else "that is far out of range"
        shown = number if number.bit_length() < 100 else "huge"
        raise ArgumentError(f"{name} is {shown}; {reason}")
    return number


def real(value: Any, name: str, dtype: Any = numpy.float64) -> float:
    if type(value) is not float:
        if isinstance(value, numpy.ndarray) and value.ndim == 0:
            value = value[()]
        if not isinstance(value, numbers.Real) or isinstance(value, bool):
            raise wrong_type(value, name, "a real number")
    try:
        number = float(value)
    except OverflowError:
        raise ArgumentError(f"{name} is huge; that is far out of range") from None
    if dtype is numpy.float32 and FLOAT32_MAX < abs(number) < math.inf:
        raise ArgumentError(f"{name} is {number:g}, which single precision cannot hold")
    return number


def boolean(value: object, name: str) -> bool:
    if isinstance(value, int | numpy.integer | numpy.bool_) and value in (0, 1):
        return bool(value)
    raise wrong_type(value, name, "True or False")


def text(value: object, name: str) -> bytes:
    encoded = expect(value, str, name).encode()
    if b"\0" in encoded:
        raise ArgumentError(f"{name} has a null character")
    return encoded


def from_mhz(value: object, name: str) -> int:
    """Returns the ltea_bandwidth, which counts resource blocks."""
    mhz = round(real(value, name), 6)
    if mhz not in PRB_OF_MHZ:
        raise ArgumentError(f"{name} is {mhz:g}; it must be 1.4, 3, 5, 10, 15 or 20")
    return PRB_OF_MHZ[mhz]


class Enum:
    """The strings of a C enum. Case, spaces, hyphens and underscores do not matter in them."""

    def __init__(self, values: dict[str, int]) -> None:
        self.numbers = {self.plain(string): number for string, number in values.items()}
        self.strings = {number: string for string, number in values.items()}

    @staticmethod
    @functools.lru_cache(256)
    def plain(string: str) -> str:
        return re.sub("[ _-]", "", string).lower()

    def number(self, value: object, name: str) -> int:
        if isinstance(value, str) and self.plain(value) in self.numbers:
            return self.numbers[self.plain(value)]
        kind = ArgumentError if isinstance(value, str) else TypeError
        choices = ", ".join(map(repr, self.strings.values()))
        raise kind(f"{name} is {value!r}; it must be one of {choices}")

    def string(self, number: int) -> str | None:
        """Returns None for a field of a result that the library has left unset."""
        return self.strings.get(number)
