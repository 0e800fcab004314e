"""Converts and checks arrays. A conversion either keeps an array's meaning, or is refused."""

import ctypes
import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError, LengthError
from ._values import limits

Array: TypeAlias = NDArray[Any]
Payload: TypeAlias = bytes | bytearray | memoryview | ArrayLike
Shape: TypeAlias = tuple[int | None, ...]  # None is an axis of any length.

MOST_ELEMENTS = 2**36  # A larger output can only come from a wrong argument.


def address(values: Array | None) -> int | None:
    if values is None:
        return None
    buffer: Any = values
    try:  # This takes half the time of `ctypes.data`, but needs a writable array with elements.
        return ctypes.addressof(ctypes.c_char.from_buffer(buffer))
    except (TypeError, ValueError):
        return int(values.ctypes.data)


def size_of(values: Array | None) -> int:
    return 0 if values is None else values.size


def fit(given: tuple[int, ...], wanted: Shape) -> tuple[int, ...] | None:
    """Returns the shape with all of `wanted`'s axes, if it differs only by axes of length 1."""
    while len(given) > len(wanted) and given[0] == 1:
        given = given[1:]
    if len(given) > len(wanted):
        return None
    # A free last axis stays, or an array that is transposed could pass for one that lacks it.
    free = wanted if len(given) <= 1 else wanted[:-1]
    spare = [i for i, n in enumerate(wanted) if n == 1]
    spare += [i for i, n in enumerate(free) if n is None]
    for missing in itertools.combinations(spare, len(wanted) - len(given)):
        lengths = iter(given)
        full = tuple(1 if axis in missing else next(lengths) for axis in range(len(wanted)))
        if all(want in (n, None) for n, want in zip(full, wanted, strict=True)):
            return full
    return None


@functools.lru_cache(256)
def best_fit(given: tuple[int, ...], *shapes: Shape) -> tuple[int, ...] | None:
    """Prefers the shapes that have as many axes as were given."""
    ordered = sorted(shapes, key=lambda shape: len(shape) != len(given))
    return next(filter(None, (fit(given, shape) for shape in ordered)), None)


def conform(values: Array, name: str, shapes: Sequence[Shape]) -> Array:
    """Gives an array the first of the shapes that it fits. With none, it may have any shape."""
    if not shapes:
        return numpy.atleast_1d(values)
    if full := best_fit(values.shape, *shapes):
        return values if full == values.shape else values.reshape(full)
    choices = " or ".join(str(shape).replace("None", "any") for shape in shapes)
    transposed = values.ndim > 1 and any(fit(values.shape[::-1], shape) for shape in shapes)
    raise LengthError(f"{name} has the shape {values.shape}; it must be {choices}"
                      + ". Is it transposed?" * transposed)


def check_range(values: Array, name: str, least: int, most: int) -> None:
    if values.size:
        for extreme in values.min().item(), values.max().item():
            if not least <= extreme <= most:
                raise ArgumentError(f"{name} holds {extreme}; its values must be {least} to {most}")


def to_floating(values: Array, name: str, dtype: Any) -> Array:
    is_complex = dtype is numpy.complex64
    if values.dtype.kind not in "iuf" + "c" * is_complex:
        raise TypeError(f"{name} must hold {'complex' if is_complex else 'real'} numbers, "
                        f"not {values.dtype}")
    if is_complex and values.dtype.kind in "iu" and values.itemsize <= 2:
        raise TypeError(f"{name} must hold complex numbers, not {values.dtype}. For pairs of I and "
                        "Q, pass x.astype(numpy.float32).view(numpy.complex64)")
    try:
        with numpy.errstate(over="raise", under="ignore"):
            converted = values.astype(dtype, order="C")
    except FloatingPointError:
        raise ArgumentError(f"{name} has values too large for single precision") from None
    if values.size and not converted.flat[0] and not converted.any() and values.any():
        raise ArgumentError(f"{name} has only values too small for single precision")
    return converted


def convert(values: Array, name: str, dtype: Any) -> Array:
    if numpy.dtype(dtype).kind in "fc":
        return to_floating(values, name, dtype)
    if dtype is numpy.bool_:  # A list of indices must not pass for a list of flags.
        if values.size and values.dtype.kind != "b":
            raise TypeError(f"{name} must hold True or False, not {values.dtype}")
    elif values.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold integers, not {values.dtype}")
    else:
        check_range(values, name, *limits(dtype))
        if values.dtype.kind == "f" and (values != numpy.floor(values)).any():
            raise ArgumentError(f"{name} holds fractions; its values must be whole numbers")
    return values.astype(dtype, order="C")


def array(value: object, name: str, dtype: Any, shapes: Sequence[Shape],
          most: int | None = None) -> Array:
    """Returns an input as C takes it, without a copy if it already is. `most` limits bits."""
    if type(value) is numpy.ndarray:
        values: Array = value
    elif isinstance(value, bytes | bytearray) and dtype is numpy.uint8:
        values = numpy.frombuffer(value, numpy.uint8)
    elif isinstance(value, numpy.ndarray) and numpy.ma.is_masked(value):
        raise TypeError(f"{name} has masked values, which the library would take as valid")
    else:
        try:
            values = numpy.asarray(value)
        except ValueError:
            raise LengthError(f"{name} has rows of different lengths") from None
    flags = values.flags
    if values.dtype != dtype:
        values = convert(values, name, dtype)
    elif not (flags.c_contiguous and flags.aligned):
        values = values.copy()
    if most is not None and values.size and values.max() > most:
        check_range(values, name, 0, most)
    return conform(values, name, shapes)


def in_place(value: object, name: str, dtype: Any, shapes: Sequence[Shape],
             inputs: Sequence[Array | None], most: int | None = None) -> Array:
    """Returns an array that C may write to. A converted copy would lose the result."""
    if not isinstance(value, numpy.ndarray) or value.dtype != dtype:
        given = getattr(value, "dtype", type(value).__name__)
        raise TypeError(f"{name} is written to, so it must be a NumPy array of "
                        f"{numpy.dtype(dtype)}, not {given}")
    if not value.flags.writeable:
        raise ArgumentError(f"{name} is written to, but it is read-only")
    if not (value.flags.c_contiguous and value.flags.aligned):
        raise ArgumentError(f"{name} is written to, so it must be aligned and C-contiguous")
    if any(other is not None and numpy.may_share_memory(value, other) for other in inputs):
        raise ArgumentError(f"{name} is written to, so it must not overlap an input")
    return array(value, name, dtype, shapes, most)


def zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    if math.prod(n or 1 for n in shape) > MOST_ELEMENTS:
        raise LengthError(f"the output would have the shape {shape}, which is far too large")
    return numpy.zeros(shape, dtype)


def output(out: object, dtype: Any, shape: tuple[int, ...],
           inputs: Sequence[Array | None]) -> Array:
    """Returns the caller's `out`, or a new array."""
    return zeros(shape, dtype) if out is None else in_place(out, "out", dtype, [shape], inputs)


def overwritten(out: object, dtype: Any, shape: tuple[int, ...],
                inputs: Sequence[Array | None]) -> Array:
    """As output(), for a call that writes every element, so that clearing them is wasted time."""
    return numpy.empty(shape, dtype) if out is None else output(out, dtype, shape, inputs)
