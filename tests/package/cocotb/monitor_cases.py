"""The monitor on pins that the example's harts do not drive: two channels, an X, or nothing."""
from types import SimpleNamespace

import cocotb
import i2e
from cocotb.triggers import ClockCycles
from i2e.cocotb import RvfiMonitor
from test_ordering import reset

SW, LW = 0x00C42023, 0x0004A503


class Pin:
    def __init__(self, width, channels):
        self.value = "".join(one * width if isinstance(one, str) else f"{one:0{width}b}" for one in reversed(channels))

    def __len__(self):
        return len(self.value)


async def store_and_load(dut, **changes):
    pins = dict(valid=(1, [1, 1]), insn=(32, [SW, LW]), pc_rdata=(32, [0, 4]), rd_wdata=(32, ["X", 7]), mem_addr=(32, [64, 64]),
                mem_rmask=(4, [0, 15]), mem_wmask=(4, [15, 0]), mem_rdata=(32, ["X", 7]), mem_wdata=(32, [7, "X"]))
    hart = SimpleNamespace(**{f"rvfi_{name}": Pin(width, changes.get(name, values)) for name, (width, values) in pins.items()})
    await reset(dut)
    with RvfiMonitor(dut.clk, [hart]):
        await ClockCycles(dut.clk, 3)


@cocotb.test()
async def channels_retire_by_rising_index_and_unused_pins_may_be_x(dut):
    await store_and_load(dut)


@cocotb.test(expect_error=i2e.Violation)
async def the_second_channel_is_checked(dut):
    await store_and_load(dut, rd_wdata=[0, 8], mem_rdata=[0, 8])


@cocotb.test(expect_error=i2e.BadInput)
async def an_x_in_stored_data_fails(dut):
    await store_and_load(dut, mem_wdata=["X", 0])


@cocotb.test(expect_error=i2e.BadInput)
async def a_hart_that_retires_nothing_fails(dut):
    await store_and_load(dut, valid=[0, 0])


@cocotb.test(expect_error=i2e.BadInput)
async def a_scope_with_no_pins_is_refused(dut):
    RvfiMonitor(dut.clk, [dut])
