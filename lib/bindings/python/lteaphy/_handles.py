"""The base of the classes that own a C handle: its lifetime, and its lock."""

from __future__ import annotations

import ctypes
import os
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, NoReturn, Self

from ._errors import ClosedError
from ._structs import CLASSES, read_only

HANDLES: weakref.WeakSet[Handle] = weakref.WeakSet()


class Handle:
    """It is freed with its last reference, or by close(). Threads that share it take turns."""

    __slots__ = ("_pointer", "_destroy", "_lock", "_owner", "_config", "_cell", "_latest",
                 "__weakref__")
    _pointer: int | None
    _destroy: Callable[[int], None] | None
    _lock: threading.RLock
    _owner: Handle | None  # The handle whose memory this one lies in.
    _config: Any  # The C structs that it was created with, from which shapes follow.
    _cell: Any
    _latest: Any  # Likewise an argument of its latest call.

    def __new__(cls, *arguments: object, **keywords: object) -> Self:
        self = super().__new__(cls)
        self._pointer = self._destroy = self._owner = None
        self._config = self._cell = self._latest = None
        self._lock = threading.RLock()
        return self

    def _open(self, created: ctypes.c_void_p, destroy: Callable[[Any], None], config: Any = None,
              cell: Any = None) -> None:
        with self._lock:
            if self._destroy or self._owner:
                destroy(created)
                raise TypeError(f"a {type(self).__name__} cannot be initialised twice")
            self._pointer, self._destroy = created.value, destroy
            self._config, self._cell = config, cell
        HANDLES.add(self)

    @classmethod
    def _borrow(cls, pointer: int, owner: Handle) -> Self:
        """Wraps a handle inside another, which it keeps alive and whose lock it shares."""
        self = cls.__new__(cls)
        self._pointer, self._owner, self._lock = pointer, owner, owner._lock
        HANDLES.add(self)
        return self

    def _address(self) -> int:
        """Returns the C pointer, which is valid while the lock is held."""
        if self._pointer is None or self._owner and self._owner.closed:
            raise ClosedError(f"this {type(self).__name__} is closed")
        return self._pointer

    @property
    def closed(self) -> bool:
        """Whether it has been freed."""
        return self._pointer is None or bool(self._owner and self._owner.closed)

    def close(self) -> None:
        """Frees it now, after any call that another thread is making. Twice is harmless."""
        with self._lock:
            pointer, self._pointer = self._pointer, None
            if pointer and self._destroy:
                self._destroy(pointer)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        if self._pointer and self._destroy:  # No call can be running, as it would hold a reference.
            pointer, self._pointer = self._pointer, None
            self._destroy(pointer)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be pickled or copied; "
                        "pass its config, and create another from that")

    def __repr__(self) -> str:
        settings = ""
        if self._config is not None:
            settings = read_only(CLASSES[type(self._config)], self._config)._describe()
        return f"<{'closed ' * self.closed}{type(self).__name__}({settings})>"


def holding(first: Handle, *others: Handle | None) -> AbstractContextManager[object]:
    """Locks handles for one call, and refuses a first one that is closed."""
    if first._pointer is None or first._owner:
        first._address()
    if not others or not any(others):
        return first._lock
    return holding_all({handle._lock for handle in (first, *others) if handle})


@contextmanager
def holding_all(locks: set[threading.RLock]) -> Iterator[None]:
    with ExitStack() as stack:
        for lock in sorted(locks, key=id):  # With one order for all threads, none can deadlock.
            stack.enter_context(lock)
        yield


def close_busy_handles() -> None:
    """A forked child has lost the other threads, which leave their calls half done."""
    for handle in list(HANDLES):
        if handle._lock.acquire(blocking=False):
            handle._lock.release()
        else:
            handle._pointer, handle._lock = None, threading.RLock()


os.register_at_fork(after_in_child=close_busy_handles)
