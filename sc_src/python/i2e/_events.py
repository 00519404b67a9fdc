"""The two structs of i2e/scoreboard.h, packed when they are made so that a batch is one copy."""

from __future__ import annotations

import operator
import struct
from collections.abc import Sequence

EVENT = struct.Struct("=6I7Q4sI")
INSTRUCTION = struct.Struct("=4I10Q")

_KINDS = {
    name: number
    for number, name in enumerate("nm load store commit reconcile amo lr sc sc-fail perform init".split())
}
_HAS_TAG, _HAS_FROM, _HAS_PC, _HAS_TIME = 1, 2, 4, 8
_TRAPPED, _NO_READ, _NO_WRITE, _HAS_ADDRESS, _HAS_ORDER, _HAS_RESULT = 16, 32, 64, 128, 256, 512


def unsigned(name: str, value: int, bits: int = 64) -> int:
    """ctypes would cut a number down to size without a word."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if number >> bits:
        raise ValueError(f"{name} must be from 0 to 2**{bits} - 1, not {number}")
    return number


def _optional(name: str, value: int | None, bits: int = 64) -> int:
    return 0 if value is None else unsigned(name, value, bits)


def _flag(flag: int, value: int | None) -> int:
    return 0 if value is None else flag


class Event(bytes):
    """One thing that a monitor saw.

    `kind` is "load", "store", "perform", "commit", "reconcile", "amo", "lr", "sc", "sc-fail", "nm" or
    "init". The other arguments are the fields of `i2e_event`, whose `from` is `source` here.
    """

    __slots__ = ()

    def __new__(
        cls,
        kind: str,
        core: int = 0,
        address: int = 0,
        *,
        read: int = 0,
        written: int = 0,
        size: int = 0,
        rs: Sequence[int] = (),
        rd: int = 0,
        tag: int | None = None,
        source: int | None = None,
        pc: int | None = None,
        time: int | None = None,
        lane: int = 0,
    ) -> Event:
        if kind not in _KINDS:
            raise ValueError(f"no kind of event is called {kind!r}; there are {', '.join(_KINDS)}")
        if len(rs) > 4:
            raise ValueError("rs takes up to four registers")
        packed = EVENT.pack(
            EVENT.size,
            _KINDS[kind],
            _flag(_HAS_TAG, tag) | _flag(_HAS_FROM, source) | _flag(_HAS_PC, pc) | _flag(_HAS_TIME, time),
            unsigned("core", core, 32),
            unsigned("lane", lane, 32),
            unsigned("size", size, 32),
            unsigned("address", address),
            unsigned("read", read),
            unsigned("written", written),
            _optional("tag", tag),
            _optional("source", source),
            _optional("pc", pc),
            _optional("time", time),
            bytes(rs),
            unsigned("rd", rd, 32),
        )
        return super().__new__(cls, packed)

    def __reduce__(self) -> tuple[object, ...]:
        return bytes.__new__, (type(self), bytes(self))


class Instruction(bytes):
    """A RISC-V instruction that has retired, with the fields of `i2e_instruction`.

    Leave out what is not known. An SC or a compare-and-swap without `written` has failed.
    """

    __slots__ = ()

    def __new__(
        cls,
        core: int,
        word: int,
        *,
        xlen: int = 64,
        address: int | None = None,
        read: int | None = None,
        written: int | None = None,
        result: int | None = None,
        trapped: bool = False,
        order: int | None = None,
        pc: int | None = None,
        time: int | None = None,
    ) -> Instruction:
        flags = _flag(_HAS_ADDRESS, address) | _flag(_HAS_RESULT, result) | _flag(_HAS_ORDER, order)
        flags |= _flag(_HAS_PC, pc) | _flag(_HAS_TIME, time) | (_TRAPPED if trapped else 0)
        flags |= (_NO_READ if read is None else 0) | (_NO_WRITE if written is None else 0)
        packed = INSTRUCTION.pack(
            INSTRUCTION.size,
            flags,
            unsigned("core", core, 32),
            unsigned("xlen", xlen, 32),
            unsigned("word", word, 32),
            _optional("address", address),
            *divmod(_optional("read", read, 128), 1 << 64)[::-1],
            *divmod(_optional("written", written, 128), 1 << 64)[::-1],
            _optional("pc", pc),
            _optional("time", time),
            _optional("order", order),
            _optional("result", result),
        )
        return super().__new__(cls, packed)

    __reduce__ = Event.__reduce__
