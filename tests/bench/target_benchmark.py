#!/usr/bin/env python3
"""Prints where the cycles, the CPU time and the memory of `i2e stress --target` go, on RTL."""
import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RAM_BASE = 0x40000000  # of the example


def write_target(path: Path, keys: dict[str, object]) -> Path:
    path.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    return path


def racing_share(i2e: str, target: Path, work: Path, seeds: int, command: Callable[[Path], list[str]]) -> float:
    """Of the harts' cycles, from the profile that `command` leaves of an image, and the symbols around each race."""
    shutil.rmtree(work / "images", ignore_errors=True)
    subprocess.run([i2e, "stress", "--target", target, "--seeds", f"1..{seeds}", "--images", work / "images"],
                   check=True, capture_output=True)
    racing = total = 0
    for image in (work / "images").glob("*.elf"):
        subprocess.run(command(image), check=True, capture_output=True, cwd=work)
        cycles = [int(line, 16) for line in (work / "profile").read_text().split()]
        listing = subprocess.run(["nm", image], check=True, capture_output=True, text=True).stdout
        word = {name: (int(address, 16) - RAM_BASE) // 4 for address, _, name in map(str.split, listing.splitlines())}
        racing += sum(sum(cycles[start:word[name.removesuffix("race") + "end"]])
                      for name, start in word.items() if name.endswith("_race"))
        total += sum(cycles)
    return racing / total


def print_racing_shares(i2e: str, example: Path, work: Path, seeds: int) -> None:
    subprocess.run([i2e, "target", "-F", example / "systems.f", ROOT / "tests/bench/cycle_profile.sv", "--top", "axi_system",
                    "--isa", "rv32ia", "--harts", "2", "--ram", f"{RAM_BASE}:0x40000", "--out", work / "bench"],
                   check=True, capture_output=True)
    share = racing_share(i2e, work / "bench/target.toml", work, seeds,
                         lambda image: [i2e, "bench", "bench/system.bench", str(image.with_suffix(".bin"))])
    print(f"cycles in the racing code, on a bench of i2e target: {share:.0%}")
    for route in ("signature", "UART"):
        keys = {key: value for key, value in tomllib.loads((example / "toy.toml").read_text()).items()
                if key != "command" and (route == "UART" or key != "uart")}
        share = racing_share(i2e, write_target(work / "route.toml", keys), work, seeds, lambda image: [
            str(example / "obj_dir/Vtoy_system"), f"+hex={image.with_suffix('.hex')}", "+profile=profile"])
        print(f"cycles in the racing code, on its own simulator with results by {route}: {share:.0%}")


def timed_target(target: Path, work: Path) -> Path:
    """The same target, whose command notes its CPU time."""
    keys = tomllib.loads(target.read_text())
    keys["command"] = ["bash", "-c", 'cd "$1" || exit; "${@:2}"; code=$?; times >> "$0"; exit $code',
                       str(work / "times"), str(target.parent), *keys["command"]]
    return write_target(work / "timed.toml", keys)


def peak_megabytes(process: int) -> float:
    """Of i2e and its worker together."""
    try:
        workers = Path(f"/proc/{process}/task/{process}/children").read_text().split()
        texts = [Path(f"/proc/{one}/status").read_text() for one in [str(process), *workers]]
    except OSError:
        return 0
    return sum(int(size) for text in texts for size in re.findall(r"VmHWM:\s+(\d+)", text)) / 1024


def measure(command: list[str], work: Path) -> tuple[float, float]:
    """i2e's share of the CPU time, and its memory."""
    (work / "times").write_text("")
    before = os.times()
    memory = 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            memory = max(memory, peak_megabytes(run.pid))
            time.sleep(0.05)
    if run.returncode != 0:
        sys.exit(f"{' '.join(command)} ended with exit code {run.returncode}")
    after = os.times()
    total = after.children_user + after.children_system - before.children_user - before.children_system
    of_target = sum(60 * int(minutes) + float(seconds)
                    for minutes, seconds in re.findall(r"(\d+)m([\d.]+)s", (work / "times").read_text()))
    return 1 - of_target / total, memory


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--i2e", default=str(ROOT / "build/i2e"))
    parser.add_argument("--target", type=Path, help="a target's file; else the example, which is built")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--without", help="as for i2e stress")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        target = args.target.resolve() if args.target else work / "example/toy.toml"
        if not args.target:
            shutil.copytree(ROOT / "tb/examples/target", target.parent)
            subprocess.run(["make", "-C", target.parent], check=True, capture_output=True)
            print_racing_shares(args.i2e, target.parent, work, args.seeds)
        command = [args.i2e, "stress", "--target", str(timed_target(target, work)), "--jobs", "1"]
        command += ["--without", args.without] if args.without else []
        _, memory = measure([*command, "--seeds", f"1..{args.seeds}"], work)
        share, later_memory = measure([*command, "--seeds", f"1..{10 * args.seeds}"], work)
        print(f"i2e's share of the CPU time: {share:.1%}")
        print(f"memory: {memory:.1f} MB for {args.seeds} seeds, {later_memory:.1f} MB for {10 * args.seeds}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
