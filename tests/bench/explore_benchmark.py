#!/usr/bin/env python3
"""Times `i2e explore` beside herd7 on the corpus, and alone on tests of growing size."""

import argparse
import json
import re
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

ROOT = Path(__file__).resolve().parents[2]
# A command is run again until it has used this much, since one run may be too short to time.
MIN_SECONDS = 0.5
NOT_DECIDED = 3


@dataclass
class Run:
    seconds: float  # of CPU, user and system
    status: int
    log: str
    errors: str


@dataclass
class TestSet:
    name: str
    files: list[Path]
    model: str
    herd_model: list[str]
    target: int


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: list[str]) -> Run:
    before = children_seconds()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return Run(children_seconds() - before, done.returncode, done.stdout, done.stderr)


def seconds_for(command: list[str], files: list[Path]) -> float:
    """The mean CPU time of a command, which must give a verdict on each file."""
    times: list[float] = []
    while sum(times) < MIN_SECONDS:
        done = run([*command, *map(str, files)])
        verdicts = len(re.findall(r"^Observation ", done.log, re.M))
        if done.status != 0 or verdicts != len(files):
            sys.exit(f"{command[0]} answered {verdicts} of {len(files)} tests:\n{done.errors}")
        times.append(done.seconds)
    return sum(times) / len(times)


def batches(files: list[Path]) -> list[list[Path]]:
    """As few as possible with no name twice in one, since herd7 skips a name that it has seen."""
    by_name: dict[str, list[Path]] = {}
    for path in files:
        by_name.setdefault(path.read_text().split()[1], []).append(path)
    count = max(map(len, by_name.values()))
    return [[paths[n] for paths in by_name.values() if n < len(paths)] for n in range(count)]


def test_sets(corpus: Path, cat: Path, every: int, every_atomic: int) -> list[TestSet]:
    riscv = sorted((corpus / "riscv").rglob("*.litmus"))
    x86 = sorted((corpus / "x86").rglob("*.litmus"))
    if not riscv or not x86:
        sys.exit(f"{corpus} has no riscv/ and x86/ tests; name the corpus with --corpus")
    folders = {path: path.relative_to(corpus).parts[1] for path in riscv}
    basic = [path for path in riscv if folders[path] not in ("ATOMICS", "HAND")]
    atomics = [path for path in riscv if folders[path] == "ATOMICS"]
    wmm_d = ["-I", str(cat), "-model", "wmm-d.cat"]
    return [
        TestSet("riscv/ without ATOMICS and HAND", basic[::every], "wmm-d", wmm_d, 50),
        TestSet("riscv/ATOMICS", atomics[::every_atomic], "wmm-d", wmm_d, 1000),
        TestSet("riscv/ without ATOMICS and HAND", basic[::every], "rvwmo", ["-model", "riscv.cat"], 50),
        TestSet("riscv/ATOMICS", atomics[::every_atomic], "rvwmo", ["-model", "riscv.cat"], 500),
        TestSet("x86/", x86[::every], "tso", ["-model", "x86tso-mixed.cat"], 50),
    ]


def compare_with_herd(explore: list[str], herd_options: list[str], sets: list[TestSet]) -> None:
    herd = shutil.which("herd7")
    if herd is None:
        print("herd7 is not on PATH, so only i2e is timed.\n")
    print("| tests | model | files | i2e | herd7 | ratio | target |\n" + "|---" * 7 + "|")
    for tests in sets:
        ours = seconds_for([*explore, "--model", tests.model], tests.files)
        comparison = "- | -"
        if herd is not None:
            command = [herd, *herd_options, *tests.herd_model]
            theirs = sum(seconds_for(command, batch) for batch in batches(tests.files))
            comparison = f"{theirs:.1f} s | {theirs / ours:,.0f}"
        print(f"| {tests.name} | `{tests.model}` | {len(tests.files)} | {1000 * ours:.1f} ms "
              f"| {comparison} | {tests.target:,} |", flush=True)


# A shape gives the location of a thread's access. Even accesses store and odd ones load.
Shape = Callable[[int, int, int], int]
SHAPES: dict[str, Shape] = {
    "ring": lambda threads, thread, access: (thread + access % 2) % threads,
    "contended": lambda threads, thread, access: (thread + (access + 1) // 2) % 2,
}


def generated_test(shape: Shape, threads: int, accesses: int) -> str:
    """Every store has its own value, and every load's result is shown."""

    def instruction(thread: int, access: int) -> str:
        location = f"m{shape(threads, thread, access)}"
        if access % 2:
            return f"r[] r{access} {location}"
        return f"w[] {location} {1 + thread * accesses + access}"

    rows = [[f"P{thread}" for thread in range(threads)]]
    rows += [[instruction(thread, n) for thread in range(threads)] for n in range(accesses)]
    loads = [f"{thread}:r{n}=0" for thread in range(threads) for n in range(1, accesses, 2)]
    code = "".join(" | ".join(row) + " ;\n" for row in rows)
    return "LISA generated\n{}\n" + code + "exists (" + " /\\ ".join(loads) + ")\n"


def growth_row(explore: list[str], test: Path) -> tuple[str, bool]:
    """The table's cells for one test, and whether the search finished."""
    done = run([*explore, str(test)])
    if done.status == NOT_DECIDED:
        return f"- | over the limit | {done.seconds:.3f} s", False
    if done.status != 0:
        sys.exit(done.errors)
    result = json.loads(run([*explore, "--json", str(test)]).log)["results"][0]
    return f"{len(result['states']):,} | {result['searched']:,} | {done.seconds:.3f} s", True


def show_growth(explore: list[str]) -> None:
    print("\n| shape | threads | accesses each | outcomes | states | time |")
    print("|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        test = Path(folder, "generated.litmus")
        for name, shape in SHAPES.items():
            for threads in (2, 3, 4, 8):
                for accesses in (2, 4, 6, 8, 12, 16):
                    test.write_text(generated_test(shape, threads, accesses))
                    cells, finished = growth_row(explore, test)
                    print(f"| {name} | {threads} | {accesses} | {cells} |", flush=True)
                    if not finished:
                        break


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--i2e", default=str(ROOT / "build/i2e"))
    parser.add_argument("--corpus", type=Path, default=ROOT / "build/tests/corpus")
    parser.add_argument("--cat", type=Path, default=ROOT.parent / "shared/cat",
                        help="the folder with wmm-d.cat")
    parser.add_argument("--herd-options", default="", help="more arguments for herd7")
    parser.add_argument("--every", type=int, default=1, help="take every Nth test")
    parser.add_argument("--every-atomic", type=int, help="another N for riscv/ATOMICS")
    parser.add_argument("--only", choices=["ratios", "growth"], help="print one table")
    parser.add_argument("--model", default="wmm-d", help="for the table of growth")
    parser.add_argument("--max-states", default="1000000", help="where that table stops")
    args = parser.parse_args()
    explore = [args.i2e, "explore", "--jobs", "1"]
    if args.only != "growth":
        sets = test_sets(args.corpus, args.cat, args.every, args.every_atomic or args.every)
        compare_with_herd(explore, shlex.split(args.herd_options), sets)
    if args.only != "ratios":
        show_growth([*explore, "--model", args.model, "--max-states", args.max_states])


if __name__ == "__main__":
    main()
