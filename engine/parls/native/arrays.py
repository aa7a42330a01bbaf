"""Typed views of memory. Compiled, each is a bare pointer; interpreted, it checks its bounds."""

from __future__ import annotations

import ctypes
import mmap
from typing import Any, ClassVar, Generic, Self, TypeVar

Element = TypeVar("Element", int, float)

CACHE_LINE = 64
# From this size on, fresh pages are cheaper than clearing: untouched ones cost nothing.
MAPPED_BYTES = 1 << 17

_get_buffer = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_void_p, ctypes.c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi)
)
_release_buffer = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyBuffer_Release", ctypes.pythonapi))
_BufferRecord = ctypes.c_size_t * 16  # Room for a Py_buffer, whose first field is the address.


def _address_of(view: memoryview) -> int:
    if view.nbytes and not view.readonly:
        return ctypes.addressof(ctypes.c_char.from_buffer(view))
    # That quick way refuses read-only memory, such as a mapped graph.
    record = _BufferRecord()
    _get_buffer(view, record, 0)
    address: int = record[0]
    _release_buffer(record)
    return address


class Array(Generic[Element]):
    """Wraps a contiguous buffer (numpy array, bytes, mmap, memoryview) without copying it."""

    CODE: ClassVar[Any]
    ITEM_BYTES: ClassVar[int]
    __slots__ = ("address", "view")

    def __init__(self, buffer: Any) -> None:
        view = memoryview(buffer.view if isinstance(buffer, Array) else buffer)
        is_raw = view.format == "B"
        same_kind = (view.format[-1] in "fd") == (self.CODE == "d")
        if not is_raw and (view.itemsize != self.ITEM_BYTES or not same_kind):
            raise TypeError(f"{type(self).__name__} cannot view items of format {view.format!r}")
        raw = view.cast("B") if view.nbytes else memoryview(b"")
        self.view: memoryview[Any] = raw.cast(self.CODE)
        self.address = _address_of(raw)

    @classmethod
    def zeros(cls, count: int) -> Self:
        """Fresh memory that starts on a cache line."""
        size = count * cls.ITEM_BYTES
        if size >= MAPPED_BYTES:
            return cls(mmap.mmap(-1, size, access=mmap.ACCESS_COPY))
        room = memoryview(bytearray(size + CACHE_LINE))
        address = _address_of(room)
        start = -address % CACHE_LINE
        array = cls.__new__(cls)  # A tiny graph is solved in the time that checks here would take.
        array.view, array.address = room[start : start + size].cast(cls.CODE), address + start
        return array

    def __len__(self) -> int:
        """Not available inside kernels: keep counts in a struct."""
        return len(self.view)

    def __getitem__(self, index: int) -> Element:
        item: Element = self.view[self._checked(index)]
        return item

    def __setitem__(self, index: int, item: Element) -> None:
        self.view[self._checked(index)] = item

    def __add__(self, count: int) -> Self:
        """The rest of the array from item `count` on, as in C."""
        return type(self)(self.view[self._checked(count) :])

    @staticmethod
    def _checked(index: int) -> int:
        if index < 0:
            raise IndexError("kernels do not count from the end")
        return index


class Integers(Array[int]):
    """Any width: items widen to 64 bits when read, and are cut when written."""

    __slots__ = ()


class Bytes(Integers):
    CODE, ITEM_BYTES = "B", 1
    __slots__ = ()


class Int16s(Integers):
    CODE, ITEM_BYTES = "h", 2
    __slots__ = ()


class Int32s(Integers):
    CODE, ITEM_BYTES = "i", 4
    __slots__ = ()


class Int64s(Integers):
    CODE, ITEM_BYTES = "q", 8
    __slots__ = ()


class Float64s(Array[float]):
    CODE, ITEM_BYTES = "d", 8
    __slots__ = ()
