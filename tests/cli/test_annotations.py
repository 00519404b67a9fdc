"""Holds .aq and .rl, on every kind of access, to herd7's riscv.cat and riscv-tso.cat."""
import os
import random
import re
import shutil
import subprocess
import unittest

from harness import Case
from test_cases import litmus

SEED = int(os.environ.get("I2E_SEED", 1))
PROGRAMS = int(os.environ.get("I2E_PROGRAMS", 150))
ANNOTATIONS = ["", ".aq", ".rl", ".aq.rl"]
BASES = {"x": "x20", "y": "x21"}


def access(draw, writes, base, result, data):
    """One that reads or writes as asked, and the registers that show what happened."""
    note = draw.choice(ANNOTATIONS)
    if draw.random() < 0.6:
        # herd7 reads these two only beside the other annotation.
        if note == (".aq" if writes else ".rl"):
            note = ".aq.rl"
        return (f"sw{note} {data},0({base})", []) if writes else (f"lw{note} {result},0({base})", [result])
    if draw.random() < 0.5:
        return f"amoswap.w{note} {result},{data},({base})", [result]
    if not writes:
        return f"lr.w{note} {result},0({base})", [result]
    return f"lr.w{draw.choice(ANNOTATIONS)} x0,0({base}); sc.w{note} {result},{data},0({base})", [result]


def random_program(draw, name):
    """Two threads cross two locations, as in SB, MP, LB, R, S and 2+2W; one may touch its first twice."""
    init, threads, shown = [], [], list(BASES)
    for core, order in enumerate(["xy", "yx"]):
        init += [f"{core}:{base}={cell}" for cell, base in BASES.items()]
        code = []
        for index, cell in enumerate(order[0] * draw.choice([1, 1, 2]) + order[1]):
            init.append(f"{core}:x{10 + index}={1 + 3 * core + index}")
            text, results = access(draw, draw.random() < 0.5, BASES[cell], f"x{5 + index}", f"x{10 + index}")
            code.append(text)
            shown += [f"{core}:{result}" for result in results]
        threads.append("; ".join(code))
    return litmus("RISCV", "; ".join(init) + ";", threads, f"locations [{'; '.join(shown)};]\nexists (x=0)\n", name)


def states_of(log):
    """Of each test in turn."""
    return [{frozenset(re.sub(r"[][]", "", line).split()) for line in block.splitlines()}
            for block in re.findall(r"^States \d+\n((?:.*;\n)+)", log, re.M)]


@unittest.skipUnless(shutil.which("herd7"), "herd7 is absent")
class Annotations(Case):
    def test_the_models_stay_within_risc_v(self):
        draw = random.Random(SEED)
        files = [self.write(f"{index}.litmus", random_program(draw, f"t{index}")) for index in range(PROGRAMS)]
        for model, cat in ("wmm-d", "riscv.cat"), ("tso", "riscv-tso.cat"):
            allowed = states_of(subprocess.check_output(["herd7", "-model", cat, *files], text=True))
            reached = states_of(self.i2e("explore", *files, "--model", model).stdout)
            self.assertEqual((len(allowed), len(reached)), (PROGRAMS, PROGRAMS))
            outside = [file.read_text() for file, ours, theirs in zip(files, reached, allowed) if ours - theirs]
            self.assertEqual(len(outside), 0, f"seed {SEED}, {model}:\n" + "\n".join(outside[:2]))
