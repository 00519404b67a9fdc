#!/usr/bin/env python3
"""Prints what Python costs: the scoreboard beside C, and the cocotb monitor beside one that only samples.

It takes the package `i2e` that is installed.
"""
import ctypes
import os
import random
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import i2e

HERE = Path(__file__).resolve().parent
FEEDER = """
#include <i2e/scoreboard.h>
int feed(const char* model, const i2e_event* events, long count) {
  i2e_scoreboard* scoreboard = i2e_scoreboard_create(model);
  for (long n = 0; n < count; ++n) i2e_scoreboard_observe(scoreboard, events + n);
  const int status = i2e_scoreboard_finish(scoreboard, 0);
  i2e_scoreboard_destroy(scoreboard);
  return status;
}
"""


def legal_run(count: int) -> list[i2e.Event]:
    dice, memory = random.Random(1), [0] * 64
    events: list[i2e.Event] = []
    while len(events) < count:
        core, word = dice.randrange(4), dice.randrange(64)
        if dice.random() < 0.6:
            events.append(i2e.Event("load", core, 8 * word, read=memory[word], size=8))
        else:
            memory[word] = len(events) + 1
            events += [i2e.Event(kind, core, 8 * word, written=memory[word], size=8) for kind in ("store", "perform")]
    return events


def seconds(work: Callable[[], object], times: int = 5) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(times))


def compare_with_c(work: Path) -> None:
    prefix = i2e.PROGRAM.parents[1]
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", f"-I{HERE.parents[1]}/sc_src", "-xc", "-", f"-L{prefix}/lib",
                    "-li2e_scoreboard", "-o", work / "feeder.so"], input=FEEDER, text=True, check=True)
    feed = ctypes.CDLL(str(work / "feeder.so")).feed
    print(f"making an Event takes {seconds(lambda: legal_run(100_000), 1) * 10:.1f} microseconds")
    events = legal_run(1_000_000)
    packed = b"".join(events)
    for model in "tso", "wmm", "rvwmo":
        def from_c(model: str = model) -> None:
            assert feed(model.encode(), packed, ctypes.c_long(len(events))) == 0

        def in_a_batch(model: str = model) -> None:
            with i2e.Scoreboard(model) as scoreboard:
                scoreboard.observe(events)

        def singly(model: str = model) -> None:
            with i2e.Scoreboard(model) as scoreboard:
                for event in events:
                    scoreboard.observe(event)

        base = seconds(from_c, 3)
        print(f"{model}: C takes {len(events) / base / 1e6:.1f} million events a second; Python has "
              f"{base / seconds(in_a_batch, 3):.2f} of that in a batch, and {base / seconds(singly, 1):.3f} one by one")


def compare_monitors(work: Path) -> None:
    if not shutil.which("cocotb-config"):
        return print("cocotb is absent")
    for name in "rvfi", "cocotb":
        shutil.copytree(HERE.parents[1] / "tb/examples" / name, work / name)
    path = f"{HERE}:{os.environ.get('PYTHONPATH', '')}"
    subprocess.run(["make", "COCOTB_TEST_MODULES=cocotb_monitors"], cwd=work / "cocotb", check=True,
                   capture_output=True, env={**os.environ, "PYTHONPATH": path})
    cases = list(ElementTree.parse(work / "cocotb/results.xml").iter("testcase"))
    sampling, checking = (min(float(one.attrib["time"]) for one in cases if name in one.attrib["name"])
                          for name in ("sampling", "checking"))
    print(f"the cocotb example takes {checking / sampling:.2f} times as long as with a monitor that only samples")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        compare_with_c(Path(folder))
        compare_monitors(Path(folder))
