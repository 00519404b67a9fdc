#!/usr/bin/env python3
"""Prints how soon default stress catches each bug of tests/system, and how small the case becomes."""
import argparse
import json
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

BUILD = Path(__file__).resolve().parents[2] / "build"


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def stress(i2e: str, target: Path, *options: str) -> list[dict[str, Any]]:
    done = subprocess.run([i2e, "stress", "--target", str(target), "--jobs", "1", "--json", *options], capture_output=True, text=True, check=False)
    results: list[dict[str, Any]] = json.loads(done.stdout)["results"]
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bugs", nargs="*")
    parser.add_argument("--build", type=Path, default=BUILD)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--no-shrink", action="store_true")
    args = parser.parse_args()
    i2e, system = str(args.build / "i2e"), args.build / "tests/system"
    bugs = args.bugs or subprocess.check_output([system / "small_system"], text=True).split()
    sizes, caught = [], 0
    with tempfile.TemporaryDirectory() as folder:
        for bug in bugs:
            target = Path(folder, "t.toml")
            target.write_text((system / "system.toml").read_text().replace("./", f"{system}/").replace('"{harts}"', f'"{{harts}}", "{bug}"'))
            start = children_seconds()
            last = stress(i2e, target, "--no-shrink", "--seeds", f"{args.first_seed}..{args.first_seed + 99}")[-1]
            seconds = children_seconds() - start
            caught += last["status"] == "failed" and seconds <= 20
            line = f"{bug:36} {last['status']:9} {last['cause']:18} seed {last['seed']:<4} {seconds:5.1f} s"
            if last["status"] == "failed" and not args.no_shrink:
                sizes.append(stress(i2e, target, "--seeds", f"{last['seed']}..{last['seed']}")[0]["shrunk_size"])
                line += f", shrunk to {sizes[-1]} in {children_seconds() - start - seconds:.1f} s"
            print(line, flush=True)
    print(f"{caught} of {len(bugs)} caught within 20 CPU seconds" + (f"; median size {statistics.median(sizes):g}" if sizes else ""))


if __name__ == "__main__":
    main()
