"""For python_benchmark.py: the cocotb example under each of two monitors, in turns."""
from typing import Any

import cocotb
from cocotb.triggers import ClockCycles, RisingEdge
from i2e.cocotb import RvfiMonitor
from test_ordering import reset

PINS = "insn pc_rdata rd_wdata mem_addr mem_rmask mem_wmask mem_rdata mem_wdata trap order".split()
CYCLES = 5000


async def sample(dut: Any) -> None:
    harts = [(one.rvfi_valid, [getattr(one, f"rvfi_{name}") for name in PINS]) for one in (dut.hart0, dut.hart1)]
    edge, rst_n = RisingEdge(dut.clk), dut.rst_n
    seen: list[Any] = []
    while True:
        await edge
        if rst_n.value:
            seen[:] = [[int(pin.value) for pin in pins] for valid, pins in harts if valid.value]


@cocotb.test()
@cocotb.parametrize(turn=range(9), monitor=["sampling", "checking"])
async def run(dut: Any, turn: int, monitor: str) -> None:
    await reset(dut)
    if monitor == "sampling":
        cocotb.start_soon(sample(dut))
        await ClockCycles(dut.clk, CYCLES)
    else:
        with RvfiMonitor(dut.clk, [dut.hart0, dut.hart1], reset_n=dut.rst_n):
            await ClockCycles(dut.clk, CYCLES)
