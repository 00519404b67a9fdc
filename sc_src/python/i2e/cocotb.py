"""A cocotb monitor for the RISC-V Formal Interface."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import Any

from cocotb import start_soon
from cocotb.simtime import get_sim_time
from cocotb.triggers import RisingEdge

from ._errors import BadInput
from ._scoreboard import Scoreboard

_log = logging.getLogger("cocotb.i2e")

_NEEDED = ("valid", "insn", "pc_rdata", "rd_wdata", "mem_addr", "mem_rmask", "mem_wmask", "mem_rdata", "mem_wdata")
_OPTIONAL = ("trap", "order")
_KNOWN_AS_ONES = str.maketrans("01LHXZUW-", "111100000")
_UNKNOWN_AS_ZEROS = str.maketrans("LHXZUW-", "0100000")


class _Hart:
    """The pins of one hart. Each has a part for each channel, the first in its lowest bits."""

    def __init__(self, number: int, scope: Any, prefix: str, ignores_order: bool) -> None:
        missing = [prefix + name for name in _NEEDED if not hasattr(scope, prefix + name)]
        if missing:
            raise BadInput(f"{scope!r} has no {', '.join(missing)}")
        names = [name for name in _NEEDED + _OPTIONAL if name != "order" or not ignores_order]
        self.number = number
        self.pins = {name: getattr(scope, prefix + name) for name in names if hasattr(scope, prefix + name)}
        self.valid = self.pins.pop("valid")
        self.channels = len(self.valid)
        self.xlen = len(self.pins["rd_wdata"]) // self.channels

    def sample(self, scoreboard: Scoreboard) -> None:
        valids = str(self.valid.value)
        if not valids.strip("0"):
            return
        wholes = {name: str(pin.value) for name, pin in self.pins.items()}
        time = int(get_sim_time())
        for channel, valid in enumerate(reversed(valids)):
            if valid == "0":
                continue
            bits = wholes if self.channels == 1 else {name: self._part(text, channel) for name, text in wholes.items()}
            try:
                values = {name: int(text, 2) for name, text in bits.items()}
            except ValueError:
                values = self._resolved(bits, time)
            if valid != "1":
                raise BadInput(f"hart {self.number} has {valid} on valid at {time}", "unknown-bits")
            scoreboard.rvfi(self.number, xlen=self.xlen, time=time, **values)

    def _part(self, bits: str, channel: int) -> str:
        width = len(bits) // self.channels
        return bits[len(bits) - (channel + 1) * width : len(bits) - channel * width]

    def _resolved(self, bits: dict[str, str], time: int) -> dict[str, int]:
        """An X is harmless where the instruction does not use the pin. Elsewhere the model may well allow a 0."""
        values = {name: int(text.translate(_UNKNOWN_AS_ZEROS), 2) for name, text in bits.items()}
        used = {"trap": -1, "order": -1}
        if not values.get("trap"):
            reads, writes = values["mem_rmask"], values["mem_wmask"]
            used.update(insn=-1, mem_rmask=-1, mem_wmask=-1, mem_addr=-bool(reads or writes), rd_wdata=-bool(reads))
            used["mem_wdata"] = sum(0xFF << 8 * lane for lane in range(writes.bit_length()) if writes >> lane & 1)
        for name, text in bits.items():
            if ~int(text.translate(_KNOWN_AS_ONES), 2) & used.get(name, 0) & (1 << len(text)) - 1:
                raise BadInput(f"hart {self.number} retires {text} on {name} at {time}", "unknown-bits")
        return values


class RvfiMonitor:
    """For the length of a `with` block, holds what the harts retire to a model, and fails the test with the report.

    Each of `harts` is a scope with the pins `rvfi_valid`, `rvfi_insn` and so on. They are sampled at each rising edge
    of `clock`, except while `reset` is high or `reset_n` low. The block's end finishes `scoreboard`, which is a new one
    for RVWMO unless it is given.
    """

    def __init__(
        self,
        clock: Any,
        harts: Sequence[Any],
        *,
        reset: Any = None,
        reset_n: Any = None,
        prefix: str = "rvfi_",
        ignores_order: bool = False,
        scoreboard: Scoreboard | None = None,
    ) -> None:
        self._clock = clock
        self._harts = [_Hart(number, scope, prefix, ignores_order) for number, scope in enumerate(harts)]
        self._running = [(pin, level) for pin, level in ((reset, "0"), (reset_n, "1")) if pin is not None]
        self.scoreboard = scoreboard or Scoreboard()

    def __enter__(self) -> RvfiMonitor:
        self._task = start_soon(self._watch())
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._task.cancel()
        try:
            for line in self.scoreboard.finish().splitlines() if error is None else []:
                _log.log(logging.WARNING if line.startswith("warning:") else logging.INFO, "%s", line)
        finally:
            self.scoreboard.close()

    async def _watch(self) -> None:
        edge = RisingEdge(self._clock)
        while True:
            await edge
            for pin, level in self._running:
                if str(pin.value) != level:
                    break
            else:
                for hart in self._harts:
                    hart.sample(self.scoreboard)
