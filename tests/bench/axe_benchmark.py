#!/usr/bin/env python3
"""Times `i2e check` beside Axe on the same random traces."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[2]
OPERATIONS = 32768
ADDRESSES = 16
THREADS = (4, 16, 32)
LAYOUTS = ("by-thread", "interleaved")
# A command is run again until it has used this much, since one run may be too short to time.
MIN_SECONDS = 0.5


@dataclass
class Cost:
    seconds: float  # of CPU, user and system
    megabytes: float  # resident at the peak

    def __str__(self) -> str:
        return f"{self.seconds * 1000:,.0f} ms, {self.megabytes:.0f} MB"


@dataclass
class Bench:
    i2e: Path
    generator: Path
    meter: Path
    folder: Path
    seed: int
    sync_percent: int
    missed: bool = False

    def trace(
        self,
        threads: int,
        layout: str = LAYOUTS[0],
        model: str = "tso",
        kind: str = "ok",
        operations: int = OPERATIONS,
    ) -> Path:
        path = self.folder / f"{model}-{threads}-{layout}-{kind}-{operations}.axe"
        shape = [model, threads, operations, ADDRESSES, self.sync_percent, 0, layout, kind]
        command = list(map(str, [self.generator, *shape, self.seed]))
        with path.open("w") as out:
            subprocess.run(command, stdout=out, check=True)
        return path

    def cost(self, command: list[str], verdict: str) -> Cost:
        """The median over runs of a command, which must give that verdict."""
        metered = [str(self.meter), *command]
        runs: list[Cost] = []
        while sum(run.seconds for run in runs) < MIN_SECONDS:
            done = subprocess.run(metered, capture_output=True, text=True, check=False)
            words = done.stdout.split()
            if words[:-2] != [verdict]:
                sys.exit(f"{command} did not answer {verdict}:\n{done.stdout}{done.stderr}")
            runs.append(Cost(float(words[-2]), float(words[-1]) / 1024))
        return Cost(median(run.seconds for run in runs), median(run.megabytes for run in runs))

    def check(self, trace: Path, model: str = "tso", verdict: str = "OK") -> Cost:
        return self.cost([str(self.i2e), "check", str(trace), "--model", model], verdict)

    def judge(self, is_met: bool) -> str:
        self.missed |= not is_met
        return "met" if is_met else "MISSED"


def beside_axe(bench: Bench) -> None:
    axe = shutil.which("axe")
    if axe is None:
        print("axe is not on PATH, so there is nothing to compare with.")
        return
    print("| threads | order | Axe | i2e | time ratio | memory ratio | 5 and 2 |")
    print("|---" * 7 + "|")
    for threads in THREADS:
        for layout in LAYOUTS:
            trace = bench.trace(threads, layout)
            theirs, ours = bench.cost([axe, "check", "TSO", str(trace)], "OK"), bench.check(trace)
            time, memory = theirs.seconds / ours.seconds, theirs.megabytes / ours.megabytes
            print(
                f"| {threads} | {layout} | {theirs} | {ours} | {time:.1f} | {memory:.1f} "
                f"| {bench.judge(time >= 5 and memory >= 2)} |"
            )


def models(bench: Bench) -> None:
    print("| threads | tso | tso, NO | wmm | wmm-d | wmm, WMM run | wmm-d, WMM run | 3 times |")
    print("|---" * 8 + "|")
    for threads in THREADS:
        strong, weak = bench.trace(threads), bench.trace(threads, model="wmm")
        tso = bench.check(strong)
        others = [bench.check(bench.trace(threads, kind="stale"), verdict="NO")]
        others += [bench.check(t, model) for t in (strong, weak) for model in ("wmm", "wmm-d")]
        times = " | ".join(f"{cost.seconds * 1000:.0f} ms" for cost in [tso, *others])
        is_met = max(cost.seconds for cost in others) <= 3 * tso.seconds
        print(f"| {threads} | {times} | {bench.judge(is_met)} |")


def weak_models(bench: Bench) -> None:
    print("| threads | order | tso | rvwmo | ratio | at most 2 |")
    print("|---" * 6 + "|")
    for threads in THREADS:
        for layout in LAYOUTS:
            trace = bench.trace(threads, layout)
            tso, rvwmo = bench.check(trace), bench.check(trace, "rvwmo")
            ratio = rvwmo.seconds / tso.seconds
            print(f"| {threads} | {layout} | {tso} | {rvwmo} | {ratio:.2f} | {bench.judge(ratio <= 2)} |")
    axe = shutil.which("axe")
    if axe is None:
        print("axe is not on PATH, so wmo has nothing to be compared with.")
        return
    trace = bench.trace(16)
    theirs, ours = bench.cost([axe, "check", "WMO", str(trace)], "OK"), bench.check(trace, "wmo")
    ratio = theirs.seconds / ours.seconds
    print(f"\nwmo on 16 threads: Axe {theirs}, i2e {ours}, ratio {ratio:.0f}; 10 is {bench.judge(ratio >= 10)}")


def million(bench: Bench) -> None:
    print("| a million operations on 16 threads | OK | NO | under 2 GB |")
    print("|---" * 4 + "|")
    for model in ("tso", "wmm"):
        costs = [
            bench.check(bench.trace(16, model=model, kind=kind, operations=10**6), model, verdict)
            for kind, verdict in (("ok", "OK"), ("stale", "NO"))
        ]
        is_met = all(cost.megabytes < 2048 for cost in costs)
        print(f"| {model} | {costs[0]} | {costs[1]} | {bench.judge(is_met)} |")


def main() -> int:
    parts = {"axe": beside_axe, "models": models, "weak": weak_models, "million": million}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--only", choices=list(parts))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sync-percent", type=int, default=5)
    args = parser.parse_args()
    tools = args.build / "tests" / "check" / "black_box"
    programs = (args.build / "i2e", tools / "axe_trace", tools / "meter")
    for program in programs:
        if not program.exists():
            sys.exit(f"{program} is missing; build the target {program.name}")
    print(f"seed {args.seed}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(*programs, Path(folder), args.seed, args.sync_percent)
        for name, part in parts.items():
            if args.only in (None, name):
                print()
                part(bench)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
