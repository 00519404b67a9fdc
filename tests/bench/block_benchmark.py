#!/usr/bin/env python3
"""Prints what it costs to find and shrink bugs of i2e's own RTL through --block, beside --bug."""
import argparse
import json
import re
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The sizes that the built-in blocks have.
BLOCKS = {"store-buffer": ("i2e_store_buffer", 16), "load-queue": ("i2e_load_queue", 32)}


def cpu_seconds(command: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    code = subprocess.run(command, capture_output=True, check=False).returncode
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    assert code == 1, f"{command} ended with {code}"
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    args = parser.parse_args()
    i2e, package = str(args.build / "i2e"), args.build / "tb/rtl/i2e_bug_pkg.sv"
    bugs = json.loads(subprocess.check_output([i2e, "bugs", "--json"]))["results"]
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (top, depth) in BLOCKS.items():
            for bug in [one for one in bugs if one["block"] == name][:5]:
                [code] = re.findall(rf"\b{bug['name'].replace('-', '_')}\b\D*(?:8'd)?(\d+)", package.read_text())
                subprocess.run([i2e, "block", package, ROOT / "rtl/i2e_pkg.sv", ROOT / f"rtl/{top}.sv", "--top", top,
                                "-DI2E_BUGS", f"--set=Depth={depth}", f"--tie=bug_i={code}", "--flag=--no-assert",
                                "--out", f"{folder}/{top}"], check=True, capture_output=True)
                own, users = (cpu_seconds([i2e, "stress", "--jobs=1", way])
                              for way in (f"--bug={bug['name']}", f"--block={folder}/{top}"))
                ratios.append(users / own)
                print(f"{bug['name']:40} {own:6.2f} s by --bug, {users:6.2f} s by --block", flush=True)
    print(f"median ratio {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
