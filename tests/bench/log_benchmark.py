#!/usr/bin/env python3
"""Times `i2e check` on one run in each format of commit logs, and measures its memory under --live."""
import argparse
import gzip
import random
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/cli"))
import tracers  # type: ignore[import-not-found]  # noqa: E402

HARTS = 4


def make_run(instructions: int, seed: int) -> list[object]:
    """Loads of the newest value, stores and fences."""
    dice, out, memory = random.Random(seed), tracers.Writer(), [0] * 64
    while len(out.run) < instructions:
        hart, cell, kind = dice.randrange(HARTS), dice.randrange(len(memory)), dice.random()
        if kind < 0.35:
            memory[cell] = len(out.run) + 1
            out.store(hart, 0x4000 + 8 * cell, memory[cell])
        elif kind < 0.95:
            out.load(hart, 0x4000 + 8 * cell, memory[cell])
        else:
            out.fence(hart)
    return list(out.done())


def measure(i2e: str, files: list[Path], *options: str) -> tuple[float, int]:
    """CPU seconds and peak kilobytes, each the least of three runs."""
    runs = []
    for _ in range(3):
        command = ["/usr/bin/env", "time", "-f", "%U %S %M", i2e, "check", *map(str, files), "--model", "rvwmo", *options]
        user, system, peak = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()[-3:]
        runs.append((float(user) + float(system), int(peak)))
    return min(run[0] for run in runs), min(run[1] for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--i2e", default=str(ROOT / "build/i2e"))
    parser.add_argument("--beside", help="another i2e, to time on Spike's format")
    parser.add_argument("--instructions", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    run = make_run(args.instructions, args.seed)
    print(f"seed {args.seed}, {len(run):,} instructions")
    with tempfile.TemporaryDirectory() as folder:
        base = 0.0
        for tracer in tracers.FORMATS:
            texts = tracers.texts(tracer, run, 32 if tracer is tracers.ibex else 64)
            files = [Path(folder, f"{index}.log") for index in range(len(texts))]
            for file, text in zip(files, texts):
                file.write_text(text)
            seconds = measure(args.i2e, files)[0]
            if base == 0:
                base = seconds
                if args.beside:
                    print(f"{seconds / measure(args.beside, files)[0]:.2f} times {args.beside} (target: 1.2)")
            print(f"{tracer.__name__:15} {seconds:.2f} s, {seconds / base:.2f} times Spike's (target: 2)", flush=True)
        # Each copy starts by clearing what the last one stored.
        out = tracers.Writer()
        for hart in range(HARTS):
            for cell in range(64):
                out.store(hart, 0x4000 + 8 * cell, 0)
        packed = gzip.compress(tracers.texts(tracers.spike, run + out.done())[0].encode(), 1)
        for copies in 1, 10:
            Path(folder, "run.gz").write_bytes(packed * copies)
            peak = measure(args.i2e, [Path(folder, "run.gz")], "--live")[1]
            print(f"--live on {copies * len(run):,} compressed lines: {peak >> 10} MB")


if __name__ == "__main__":
    main()
