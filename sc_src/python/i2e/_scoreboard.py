"""libi2e_scoreboard, through ctypes."""

from __future__ import annotations

import ctypes
import os
import threading
import warnings
from collections.abc import Iterable, Mapping
from ctypes import c_char_p, c_int, c_uint8, c_uint32, c_uint64, c_void_p
from itertools import islice
from typing import Any, NoReturn

from ._errors import ERRORS
from ._events import EVENT, INSTRUCTION, Event, Instruction, unsigned
from ._prefix import LIBRARY

_library = ctypes.CDLL(str(LIBRARY))


def _function(name: str, result: Any, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *arguments)((f"i2e_{name}", _library))


_create = _function("scoreboard_create", c_void_p, c_char_p)
_destroy = _function("scoreboard_destroy", None, c_void_p)
_set_window = _function("scoreboard_set_window", c_int, c_void_p, c_uint64)
_set_option = _function("scoreboard_set_option", c_int, c_void_p, c_char_p, c_uint64)
_set_trace = _function("scoreboard_set_trace", c_int, c_void_p, c_char_p)
_add_device = _function("scoreboard_add_device", c_int, c_void_p, c_uint64, c_uint64)
_observe_all = _function("scoreboard_observe_all", c_int, c_void_p, c_char_p, c_uint64)
_retire_all = _function("scoreboard_retire_all", c_int, c_void_p, c_char_p, c_uint64)
_post = _function("scoreboard_post", c_int, c_void_p, c_char_p)
_finish = _function("scoreboard_finish", c_int, c_void_p, c_int)
_status = _function("scoreboard_status", c_int, c_void_p)
_events = _function("scoreboard_events", c_uint64, c_void_p)
_cause = _function("scoreboard_cause", c_char_p, c_void_p)
_report = _function("scoreboard_report", c_char_p, c_void_p)
_summary = _function("scoreboard_summary", c_char_p, c_void_p)
_rvfi = _function(
    "dpi_rvfi", c_int, c_void_p, c_uint64, c_uint32, c_uint32, c_uint64, c_uint32, c_uint8, *[c_uint64] * 3,
    c_uint32, c_uint32, c_uint64, c_uint64,
)

_NOT_GIVEN = (1 << 64) - 1
# So many fit the processor's cache.
_BATCH = 2048


def _text(name: str, value: str) -> bytes:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a str, not {type(value).__name__}")
    if "\0" in value:
        raise ValueError(f"{name} has a null character")
    return os.fsencode(value)


def _joined(items: list[Any], kind: type[bytes], size: int) -> bytes:
    for other in set(map(type, items)) - {kind}:
        raise TypeError(f"expected {kind.__name__}, not {other.__name__}")
    packed = b"".join(items)
    if len(packed) != len(items) * size:
        raise TypeError(f"an {kind.__name__} was not made by its constructor")
    return packed


class Scoreboard:
    """Holds a run to a model. Each call raises `Violation`, `BadInput` or `NotDecided` once there is one.

    A violation may show only at the end of the run, so use it in a `with` block, or call `finish`.
    `options` are those of `i2e_scoreboard_set_option`. Each of `devices` is a first and a last address
    that are left out.
    """

    def __init__(
        self,
        model: str = "rvwmo",
        *,
        window: int | None = None,
        options: Mapping[str, int] | None = None,
        devices: Iterable[tuple[int, int]] = (),
        trace: str | os.PathLike[str] | None = None,
    ) -> None:
        # The library runs without the GIL, so another thread could close the handle under it.
        self._lock = threading.RLock()
        self._handle: int | None = None
        self._summary: str | None = None
        self._handle = _create(_text("model", model))
        if self._handle is None:
            raise MemoryError
        self._check(_status)
        if window is not None:
            self._check(_set_window, unsigned("window", window))
        for name, value in dict(options or {}).items():
            self._check(_set_option, _text("an option's name", name), unsigned(name, value))
        for first, last in devices:
            self._check(_add_device, unsigned("an address", first), unsigned("an address", last))
        if trace is not None:
            self._check(_set_trace, _text("trace", os.fspath(trace)))

    def observe(self, events: Event | Iterable[Event]) -> None:
        """Checks one event, or many in their order, which is far faster."""
        self._feed(_observe_all, events, Event, EVENT.size)

    def retire(self, instructions: Instruction | Iterable[Instruction]) -> None:
        """Takes one instruction or many. It needs all of each hart, in program order."""
        self._feed(_retire_all, instructions, Instruction, INSTRUCTION.size)

    def post(self, event: Event) -> None:
        """Adds an event to the clock edge of its `time`, whose events may come in any order."""
        self._check(_post, _joined([event], Event, EVENT.size))

    def rvfi(
        self,
        hart: int,
        insn: int,
        *,
        xlen: int,
        order: int | None = None,
        trap: int = 0,
        pc_rdata: int = 0,
        rd_wdata: int = 0,
        mem_addr: int = 0,
        mem_rmask: int = 0,
        mem_wmask: int = 0,
        mem_rdata: int = 0,
        mem_wdata: int = 0,
        time: int = 0,
    ) -> None:
        """Takes an instruction as the pins of one RVFI channel show it."""
        self._check(
            _rvfi,
            unsigned("time", time),
            unsigned("hart", hart, 32),
            unsigned("xlen", xlen, 32),
            _NOT_GIVEN if order is None else unsigned("order", order),
            unsigned("insn", insn, 32),
            unsigned("trap", trap) != 0,
            unsigned("pc_rdata", pc_rdata),
            unsigned("rd_wdata", rd_wdata),
            unsigned("mem_addr", mem_addr),
            unsigned("mem_rmask", mem_rmask, 32),
            unsigned("mem_wmask", mem_wmask, 32),
            unsigned("mem_rdata", mem_rdata),
            unsigned("mem_wdata", mem_wdata),
        )

    def finish(self, drained: bool = False) -> str:
        """Ends the run, and returns what the pass is worth. With `drained`, each store must have performed."""
        if self._summary is None:
            self._check(_finish, bool(drained))
            self._summary = self._call(_summary).decode(errors="replace")
        return self._summary

    @property
    def events(self) -> int:
        """How many have been checked."""
        return int(self._call(_events))

    def close(self) -> None:
        """Frees the scoreboard, and checks nothing."""
        with self._lock:
            _destroy(self._handle)
            self._handle = None

    def __enter__(self) -> Scoreboard:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        try:
            if error is None:
                self.finish()
        finally:
            self.close()

    def __del__(self) -> None:
        if getattr(self, "_handle", None) is None:
            return
        is_unjudged = self._summary is None and self._call(_status) == 0 and self.events != 0
        self.close()
        if is_unjudged:
            warnings.warn("a Scoreboard was never finished, so its run is not decided", RuntimeWarning, 1)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Scoreboard cannot be copied")

    def _call(self, function: Any, *arguments: object) -> Any:
        with self._lock:
            if self._handle is None:
                raise ValueError("the Scoreboard is closed")
            return function(self._handle, *arguments)

    def _check(self, function: Any, *arguments: object) -> None:
        status = self._call(function, *arguments)
        if status != 0:
            raise ERRORS[status](self._call(_report).decode(errors="replace"), self._call(_cause).decode())

    def _feed(self, function: Any, items: bytes | Iterable[bytes], kind: type[bytes], size: int) -> None:
        rest = iter([items] if isinstance(items, (bytes, str)) else items)
        while batch := list(islice(rest, _BATCH)):
            self._check(function, _joined(batch, kind, size), len(batch))
