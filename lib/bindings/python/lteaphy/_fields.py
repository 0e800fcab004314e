"""The attributes of structs. Each kind converts between a Python value and its C field.

Whatever they return is immutable or is the stored object itself, so that no assignment such as
`grant.rv[0] = 2` can be lost on a copy.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

import numpy

from . import _arrays
from ._errors import LengthError
from ._library import Raw
from ._values import PRB_OF_MHZ, Enum, boolean, expect, from_mhz, integer, real

if TYPE_CHECKING:
    from ._structs import Struct

Got = TypeVar("Got")
Given = TypeVar("Given")


class Flags(tuple[bool, ...]):
    """One verdict for each codeword. As a plain tuple, `if result.crc_ok:` would always hold."""

    __slots__ = ()

    def __bool__(self) -> bool:
        if len(self) > 1:
            raise ValueError("there is a flag for each codeword: index them, or use all() or any()")
        return any(self)


class Field(Generic[Got, Given]):
    """An attribute that reads as one type, and may be set from another."""

    settable = True
    stored = True  # It is part of a struct's value, and not only another view of it.

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, struct: None, owner: type) -> Self: ...
    @overload
    def __get__(self, struct: Struct, owner: type) -> Got: ...
    def __get__(self, struct: Struct | None, owner: type) -> Any:
        return self if struct is None else self.read(struct._c)

    def __set__(self, struct: Struct, value: Given) -> None:
        struct._update({self.name: value})

    def load(self, raw: Raw) -> Any:
        """Returns the whole value, as store() takes it."""
        raise NotImplementedError

    def read(self, raw: Raw) -> Any:
        """Returns what the user sees, which may leave out unused entries."""
        return self.load(raw)

    def store(self, raw: Raw, value: Any) -> None:
        raise NotImplementedError


def to_c(kind: Any, value: object, name: str) -> int | float:
    """`kind` is an Enum or a NumPy type."""
    if isinstance(kind, Enum):
        return kind.number(value, name)
    if kind is numpy.bool_:
        return boolean(value, name)
    return (real if issubclass(kind, numpy.floating) else integer)(value, name, kind)


class Scalar(Field[Any, Any]):
    def __init__(self, doc: str, kind: Any) -> None:
        super().__init__(doc)
        self.kind = kind

    def load(self, raw: Raw) -> Any:
        value = getattr(raw, self.name)
        return self.kind.string(value) if isinstance(self.kind, Enum) else value

    def store(self, raw: Raw, value: Any) -> None:
        setattr(raw, self.name, to_c(self.kind, value, self.name))


class Megahertz(Field[Any, Any]):
    stored = False

    def load(self, raw: Raw) -> Any:
        n_prb = getattr(raw, self.name.removesuffix("_mhz"))
        return next((mhz for mhz, n in PRB_OF_MHZ.items() if n == n_prb), None)

    def store(self, raw: Raw, value: Any) -> None:
        setattr(raw, self.name.removesuffix("_mhz"), from_mhz(value, self.name))


class Text(Field[Any, Any]):
    settable = False

    def load(self, raw: Raw) -> Any:
        return getattr(raw, self.name).decode(errors="replace")

    def store(self, raw: Raw, value: Any) -> None:
        setattr(raw, self.name, value.encode())


class Length(Field[Any, Any]):
    """The length of an Array, which sets it."""

    settable = stored = False

    def load(self, raw: Raw) -> Any:
        return getattr(raw, self.name)


class Inline(Field[Any, Any]):
    """An array of fixed length. Entries that are not given take their defaults."""

    def __init__(self, doc: str, kind: Any, repeats: bool = False, count: str = "") -> None:
        super().__init__(doc)
        self.kind, self.repeats, self.count = kind, repeats, count

    def n_used(self, raw: Raw) -> int | None:
        if self.count in raw.extra:
            return len(raw.extra[self.count])
        return getattr(raw, self.count, None)

    def read(self, raw: Raw) -> Any:
        return self.load(raw)[:self.n_used(raw)]

    def reset(self, raw: Raw) -> Any:
        setattr(raw, self.name, getattr(raw.fresh(), self.name))
        return getattr(raw, self.name)


class Short(Inline):
    """It reads as a tuple."""

    def load(self, raw: Raw) -> Any:
        values = getattr(raw, self.name)[:]
        return tuple(map(self.kind.string, values) if isinstance(self.kind, Enum) else values)

    def read(self, raw: Raw) -> Any:
        if self.kind is numpy.bool_:
            return Flags(getattr(raw, self.name)[:self.n_used(raw)])
        return super().read(raw)

    def store(self, raw: Raw, value: Any) -> None:
        entries = self.reset(raw)
        if numpy.ndim(value) == 0:
            value = [value] * (len(entries) if self.repeats else 1)
        if len(value) > len(entries):
            raise LengthError(f"{self.name} has {len(value)} values; the most is {len(entries)}")
        for i, one in enumerate(value):
            entries[i] = to_c(self.kind, one, self.name)


class Table(Inline):
    """It reads as a NumPy array."""

    def load(self, raw: Raw) -> Any:
        return immutable(numpy.ctypeslib.as_array(getattr(raw, self.name)))

    def store(self, raw: Raw, value: Any) -> None:
        table = numpy.ctypeslib.as_array(self.reset(raw))
        values = _arrays.array(value, self.name, self.kind, [])
        shape = (1,) * (table.ndim - values.ndim)
        if self.repeats:  # One value stands for all, and one row for every row.
            shape = table.shape[:table.ndim - numpy.ndim(value)] + numpy.shape(value)
            values = numpy.broadcast_to(values, shape)
        else:  # One column is the first.
            values = values.reshape(values.shape + shape)
        if values.ndim != table.ndim or any(numpy.greater(values.shape, table.shape)):
            raise LengthError(f"{self.name} is {values.shape}; it must fit in {table.shape}")
        table[tuple(map(slice, values.shape))] = values


def immutable(values: _arrays.Array) -> _arrays.Array:
    """Returns a copy that cannot be resized, or made writable again."""
    return numpy.frombuffer(values.tobytes(), values.dtype).reshape(values.shape)


class Array(Field[Any, Any]):
    """A pointer to numbers. The struct keeps its own copy of them."""

    def __init__(self, doc: str, dtype: Any, length: str) -> None:
        super().__init__(doc)
        self.dtype, self.length = dtype, length

    def load(self, raw: Raw) -> Any:
        return raw.held[self.name].view() if self.name in raw.held else None

    def hold(self, raw: Raw, values: _arrays.Array) -> None:
        raw.held[self.name] = values
        setattr(raw, self.name, _arrays.address(values))
        setattr(raw, self.length, values.size)

    def store(self, raw: Raw, value: Any) -> None:
        if value is None:
            raw.held.pop(self.name, None)
            setattr(raw, self.name, None)
            setattr(raw, self.length, getattr(raw.fresh(), self.length))
        else:
            shapes = [] if self.dtype is numpy.complex64 else [(None,)]
            self.hold(raw, immutable(_arrays.array(value, self.name, self.dtype, shapes)))

    def copy_from_library(self, raw: Raw, shape: tuple[int, ...]) -> None:
        """Replaces a pointer into a handle, which its next call would leave dangling."""
        n_bytes = getattr(raw, self.length) * numpy.dtype(self.dtype).itemsize
        data = ctypes.string_at(getattr(raw, self.name), n_bytes)
        self.hold(raw, numpy.frombuffer(data, self.dtype).reshape(shape))


class Nested(Field[Any, Any]):
    """A pointer to another struct. It is set for each call, so later changes to that one count."""

    def __init__(self, doc: str, kind: Callable[[], type[Any]]) -> None:
        super().__init__(doc)
        self.kind = kind

    def load(self, raw: Raw) -> Any:
        return raw.held.get(self.name)

    def store(self, raw: Raw, value: Any) -> None:
        setattr(raw, self.name, None)
        raw.held.pop(self.name, None)
        if value is not None:
            raw.held[self.name] = expect(value, self.kind(), self.name)


class Borrowed(Nested):
    """A pointer to a handle that another handle owns."""

    settable = False


class Attached(Field[Any, Any]):
    """An output of the call that gave this result."""

    settable = False

    def load(self, raw: Raw) -> Any:
        if self.name not in raw.extra:
            raise AttributeError(f"the call that gave this result did not give {self.name}")
        return raw.extra[self.name]

    def store(self, raw: Raw, value: Any) -> None:
        raw.extra[self.name] = value


class Added(Field[Any, Any]):
    """A setting that only Python has. Its conversion turns None into the default."""

    def __init__(self, doc: str, convert: Callable[[Any], Any]) -> None:
        super().__init__(doc)
        self.convert = convert

    def load(self, raw: Raw) -> Any:
        return raw.extra.get(self.name, self.convert(None))

    def store(self, raw: Raw, value: Any) -> None:
        raw.extra[self.name] = self.convert(value)


def check_field(raw: Raw | None, name: str, *shapes: _arrays.Shape) -> None:
    """Checks the shape of an array that a struct points to."""
    if raw is not None and name in raw.held:
        _arrays.conform(raw.held[name], name, shapes)
