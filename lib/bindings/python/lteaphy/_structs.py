"""The base of configs, grants and results.

A change makes a new C struct and swaps it in. So a refused change leaves nothing half done, and a
call keeps the struct that it started with, whatever other threads do meanwhile.
"""

from __future__ import annotations

import ctypes
import difflib
import os
import threading
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

import numpy

from . import _fields
from ._errors import ArgumentError, LengthError
from ._library import Raw
from ._values import wrong_type

if TYPE_CHECKING:
    from ._handles import Handle

S = TypeVar("S", bound="Struct")

CLASSES: dict[type[Raw], type[Struct]] = {}
# Held from reading a struct to swapping in its successor, so that no change is lost.
UPDATING = threading.RLock()
os.register_at_fork(before=UPDATING.acquire, after_in_parent=UPDATING.release,
                    after_in_child=UPDATING.release)


class Struct:
    """Fields are keywords and attributes. It can be compared, copied and pickled."""

    __slots__ = ("_c", "_read_only")
    _c: Raw
    _read_only: bool
    _raw: ClassVar[type[Raw]]
    _members: ClassVar[dict[str, _fields.Field[Any, Any]]]
    _pointers: ClassVar[list[_fields.Array | _fields.Nested]]
    _is_output: ClassVar[bool]
    _presets: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        if "_raw" in vars(cls):
            CLASSES[cls._raw] = cls
            cls._members = {k: v for k, v in vars(cls).items() if isinstance(v, _fields.Field)}
            cls._pointers = [field for field in cls._members.values()
                             if isinstance(field, _fields.Array | _fields.Nested)]

    def __init__(self, fields: Mapping[str, object]) -> None:
        self._c, self._read_only = self._raw.fresh(), False
        self._update(fields, TypeError)

    @staticmethod
    def _derive(raw: Raw, changes: Mapping[str, Any], /) -> None:
        """Applies presets, and sets the fields that follow from others."""

    @staticmethod
    def _check_shapes(own: Raw) -> None:
        """Runs before each call, as the fields that give a shape may be set in any order."""

    def _unknown(self, name: str) -> str:
        owner = type(self).__name__
        if name in self._members:
            return f"{owner}.{name} cannot be set"
        if name in self._presets:
            return f"{name} is only a keyword of {owner}() and its replace()"
        near = difflib.get_close_matches(name, [*self._members, *self._presets], 1)
        return f"{owner} has no field {name!r}" + (f". Did you mean {near[0]!r}?" if near else "")

    def _update(self, changes: Mapping[str, object],
                refusal: type[Exception] = AttributeError) -> None:
        with UPDATING:
            raw = self._c.clone()
            for name, value in changes.items():
                if f"{name}_mhz" in changes and f"{name}_mhz" in self._members:
                    raise TypeError(f"give either {name} or {name}_mhz")
                if name in self._members and self._members[name].settable:
                    self._members[name].store(raw, value)
                elif name not in self._presets:
                    raise refusal(self._unknown(name))
            if any(inner is self for inner in nested(raw)):
                raise ArgumentError(f"a {type(self).__name__} cannot lead back to itself")
            self._derive(raw, changes)
            self._swap(raw)

    def _swap(self, raw: Raw) -> None:
        if self._read_only:
            raise AttributeError(f"this {type(self).__name__} is in use and cannot be changed; "
                                 "replace() gives a changed copy")
        self._c = raw

    def _replace(self, fields: Mapping[str, object]) -> Self:
        copy = wrap(type(self), self._c)
        copy._update(fields, TypeError)
        return copy

    if not TYPE_CHECKING:  # Type checkers would take this as leave to set any attribute.
        def __setattr__(self, name, value):
            try:
                object.__setattr__(self, name, value)
            except AttributeError:
                if name in self._members:
                    raise
                raise AttributeError(self._unknown(name)) from None

    def __getstate__(self) -> dict[str, Any]:
        """Returns the fields that differ from their defaults, by name and so for any version."""
        raw, default = self._c, self._raw.fresh()
        return {name: field.load(raw) for name, field in self._members.items() if field.stored
                and (name in raw.extra if isinstance(field, _fields.Attached)
                     else not same(field.load(raw), field.load(default)))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        raw = self._raw.fresh()
        for name, value in state.items():
            self._members[name].store(raw, value)
        self._c, self._read_only = raw, False

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Struct) or other._raw is not self._raw:
            return NotImplemented
        mine, theirs = self.__getstate__(), other.__getstate__()
        return mine.keys() == theirs.keys() and all(same(mine[k], theirs[k]) for k in mine)

    def _describe(self) -> str:
        """Lists a result's fields, and of settings those that differ from the defaults."""
        changed = self.__getstate__()
        shown = [name + "_mhz" * (f"{name}_mhz" in self._members)
                 for name, field in self._members.items() if name in changed
                 or self._is_output and field.stored and not isinstance(field, _fields.Attached)]
        return ", ".join(f"{name}={brief(getattr(self, name))}" for name in shown)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._describe()})"


# The slots' own setters, which are several times quicker than Struct.__setattr__().
SET_RAW, SET_READ_ONLY = (vars(Struct)[slot].__set__ for slot in ("_c", "_read_only"))


def same(one: object, other: object) -> bool:
    if isinstance(one, numpy.ndarray) and isinstance(other, numpy.ndarray):
        return one.shape == other.shape and one.tobytes() == other.tobytes()
    return type(one) is type(other) and (one == other or one != one and other != other)


def brief(value: object) -> str:
    if isinstance(value, numpy.ndarray):
        return brief(value.tolist()) if value.size <= 8 else f"<{value.dtype} {list(value.shape)}>"
    if isinstance(value, list):
        return f"[{', '.join(map(brief, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(brief, value))}{',' * (len(value) == 1)})"
    if isinstance(value, bytes):
        return f"<{len(value)} bytes>"
    return f"{value:.6g}" if isinstance(value, float | complex) else repr(value)


def nested(raw: Raw) -> Iterator[Struct]:
    for value in raw.held.values():
        if isinstance(value, Struct):
            yield value
            yield from nested(value._c)


def freeze(struct: object, kind: type[Struct], name: str) -> Raw:
    """Returns the C struct for a call. It keeps all that it points to alive and unchanged."""
    if not isinstance(struct, kind):
        raise wrong_type(struct, name, f"a {kind.__name__}")
    raw = struct._c
    if not raw.held:
        return raw
    raw = raw.clone()
    raw.inner = []
    lengths: dict[str, tuple[str, int]] = {}
    for field in kind._pointers:
        if (value := raw.held.get(field.name)) is None:
            continue
        if isinstance(field, _fields.Array):
            first, size = lengths.setdefault(field.length, (field.name, value.size))
            if size != value.size:
                raise LengthError(f"{first} has {size} values, but {field.name} has {value.size}")
            setattr(raw, field.length, size)
        elif isinstance(value, Struct):
            raw.inner.append(freeze(value, field.kind(), field.name))
            setattr(raw, field.name, ctypes.addressof(raw.inner[-1]))
    kind._check_shapes(raw)
    return raw


def commit(struct: Struct | None, raw: Raw | None, keep_mcs: bool) -> None:
    """Swaps in a struct that the library has changed."""
    if struct is not None and raw is not None:
        if not keep_mcs:
            raw.extra.pop("mcs", None)
        struct._derive(raw, {})
        struct._swap(raw)


def wrap(kind: type[S], raw: Raw, is_read_only: bool = False) -> S:
    struct = object.__new__(kind)
    SET_RAW(struct, raw)
    SET_READ_ONLY(struct, is_read_only)
    return struct


def read_only(kind: type[S], raw: Raw) -> S:
    return wrap(kind, raw, True)


def adopt(kind: type[S], raw: Raw, owner: Handle | None = None, **shapes: tuple[int, ...]) -> S:
    """Wraps an output, while its handle is still locked. No pointer into that may dangle later."""
    for field in kind._pointers:
        if pointer := getattr(raw, field.name):
            if isinstance(field, _fields.Array):
                field.copy_from_library(raw, shapes.get(field.name, (-1,)))
            else:
                raw.held[field.name] = field.kind()._borrow(pointer, owner)
    return wrap(kind, raw)


def attach(result: S, **outputs: object) -> S:
    """Adds a call's other outputs to a result that no one else has seen yet."""
    result._c.extra.update(outputs)
    return result
