"""The two harts of ../rvfi under the cocotb monitor. Plusargs: +seed=N, +bug."""

from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from i2e.cocotb import RvfiMonitor


async def reset(dut: Any) -> None:
    seed = int(cocotb.plusargs.get("seed", 1))
    cocotb.log.info("seed %d", seed)
    dut.seed.value = seed
    dut.bug.value = "bug" in cocotb.plusargs
    dut.rst_n.value = 0
    Clock(dut.clk, 2).start()
    await ClockCycles(dut.clk, 2)
    dut.rst_n.value = 1


@cocotb.test()
async def harts_keep_to_rvwmo(dut: Any) -> None:
    await reset(dut)
    with RvfiMonitor(dut.clk, [dut.hart0, dut.hart1], reset_n=dut.rst_n):
        await ClockCycles(dut.clk, 5000)
