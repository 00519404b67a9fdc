"""Writes what harts retired as each tracer would print it, for tests and benchmarks."""
import re
from collections import defaultdict
from dataclasses import dataclass, field

SPIKE_LINE = re.compile(r"core +(\d+): 3 0x(\w+) \(0x(\w+)\)(?: x(\d+) +0x(\w+))?((?: mem 0x\w+(?: 0x\w+)?)*)$")
LOAD, STORE, ATOMIC, LR, SC = 0x03, 0x23, 0x2f, 2, 3


@dataclass
class Retired:
    """A 32-bit instruction of RV64IMA or RV32IMA."""
    hart: int
    pc: int
    word: int
    result: int | None = None
    address: int | None = None
    written: int | None = None
    time: int = 0
    step: int = 0
    sources: list[tuple[int, int]] = field(default_factory=list)

    @property
    def rd(self):
        return self.word >> 7 & 31 if self.result is not None else 0

    @property
    def size(self):
        return 1 << (self.word >> 12 & 3)

    @property
    def atomic(self):
        return self.word >> 27 if self.word & 127 == ATOMIC else None

    @property
    def reads(self):
        return self.word & 127 == LOAD or self.atomic not in (None, SC)


def follow(run):
    """Numbers the instructions, and gives each its source registers."""
    registers, steps = defaultdict(lambda: [0] * 32), defaultdict(int)
    for time, one in enumerate(run, 100):
        steps[one.hart] += 1
        one.time, one.step = time, steps[one.hart]
        count = {0x03: 1, 0x13: 1, 0x1b: 1, 0x23: 2, 0x2f: 2, 0x33: 2, 0x3b: 2, 0x63: 2}.get(one.word & 127, 0)
        one.sources = [(reg, registers[one.hart][reg]) for reg in (one.word >> 15 & 31, one.word >> 20 & 31)[:count]]
        if one.rd:
            registers[one.hart][one.rd] = one.result
        yield one


def read_spike(text):
    def parse(line):
        hart, pc, word, _, result, accesses = SPIKE_LINE.match(line).groups()
        last = [int(number, 16) for number in accesses.split("mem")[-1].split()] + [None, None]
        return Retired(int(hart), int(pc, 16), int(word, 16), result and int(result, 16), last[0], last[1])
    return list(follow(map(parse, text.splitlines())))


def spike_effects(one, digits, name):
    text = f" {name} 0x{one.result:0{digits}x}" if one.rd else ""
    if one.reads:
        text += f" mem 0x{one.address:0{digits}x}"
    if one.written is not None:
        text += f" mem 0x{one.address:0{digits}x} 0x{one.written:0{2 * one.size}x}"
    return text


def spike(one, digits):
    return f"core{one.hart:4}: 3 0x{one.pc:0{digits}x} (0x{one.word:08x})" + spike_effects(one, digits, f"x{one.rd:<2}")


def older_spike(one, digits):
    start = f"0x{one.pc:0{digits}x} (0x{one.word:08x})"
    return f"core{one.hart:4}: {start} insn\n3 {start}" + spike_effects(one, digits, f"x{one.rd:2}")


def boom(one, digits):
    return f"3 0x{one.pc:0{digits}x} (0x{one.word:08x})" + (f" x{one.rd:2} 0x{one.result:0{digits}x}" if one.rd else "")


def rocket_commits(one, digits):
    start = f"3 0x{one.pc:0{min(digits, 10)}x} (0x{one.word:08x})"
    if one.rd and one.reads and one.time % 2:
        names = f"x{one.rd:2} p{one.rd:2}"
        return f"{start} {names} 0x{'X' * 16}\n{names} 0x{one.result:0{digits}x}"
    return start + (f" x{one.rd:2} 0x{one.result:0{digits}x}" if one.rd else "")


def cva6(one, digits):
    start = f"0x{one.pc:016x} (0x{one.word:08x})"
    text = f"core   0: {start} DASM({one.word:08x})\n3 {start}"
    if one.rd:
        text += f" x{one.rd:2} 0x{one.result:0{digits}x}" + (f" mem 0x{one.address:0{digits}x}" if one.word & 127 == LOAD else "")
    if one.word & 127 in (STORE, ATOMIC):
        text += f" mem 0x{one.sources[0][1] if one.address is None else one.address:0{digits}x} 0x{one.sources[1][1]:0{digits}x}"
    return text


def rocket(one, digits):
    reads = " ".join(f"R[r{reg:2}={value:0{digits}x}]" for reg, value in (one.sources + [(0, 0)] * 2)[:2])
    return (f"C{one.hart}: {one.time:10} [1] pc=[{one.pc:0{digits}x}] W[r{one.rd:2}={one.result or 0:0{digits}x}][{int(one.rd != 0)}] "
            f"{reads} inst=[{one.word:08x}] DASM({one.word:08x})")


def ibex(one, _digits):
    text = f"{2 * one.time:15}\t{one.time:10}\t{one.pc:08x}\t{one.word:08x}\tinsn\tx1,0(x2)\t"
    text += "".join(f" {'x' + str(reg):>3}:0x{value:08x}" for reg, value in one.sources)
    text += f" {'x' + str(one.rd):>3}=0x{one.result:08x}" if one.rd else ""
    text += f" PA:0x{one.address:08x}" if one.address is not None else ""
    if one.written is not None:
        text += " store:0x" + f"{one.written:0{2 * one.size}x}".rjust(8, "?")
    return text + (f" load:0x{one.result:08x}" if one.reads and one.rd else "")


def whisper(one, digits):
    changes = [f"r {one.rd:0{digits}x} {one.result:0{digits}x}"] if one.rd else []
    if one.written is not None:
        changes.append(f"m {one.address:0{digits}x} {one.written:0{digits}x}")
    text = "insn x1, 0x0(x2)" + (f" [{one.address:#x}]" if one.address is not None else "")
    return "  +\n".join(f"#{one.step} {one.hart}  M {one.pc:0{digits}x} {one.word:08x} {change} {text}"
                        for change in changes or [f"r 00 {0:0{digits}x}"])


def whisper_csv(one, _digits):
    memory = "" if one.address is None else f"{one.address:x}" + ("" if one.written is None else f"={one.written:x}")
    change = f"x{one.rd}={one.result:x}" if one.rd else ""
    return f"{one.pc:x},{one.word:x},{change},x2;i0,{memory},,m,,insn x1; 0x0(x2),{one.hart:x}"


def sail(one, digits):
    lines = [f"mem[X,0x{one.pc:016X}] -> 0x{one.word & 0xffff:04X}", f"mem[X,0x{one.pc + 2:016X}] -> 0x{one.word >> 16:04X}",
             f"[{one.step}] [M]: 0x{one.pc:0{digits}X} (0x{one.word:08X}) insn ra, 0x0(sp)"]
    if one.reads and one.rd:
        lines.append(f"mem[R,0x{one.address:016X}] -> 0x{one.result % 256 ** one.size:0{2 * one.size}X}")
    if one.written is not None:
        lines.append(f"mem[W,0x{one.address:016X}] <- 0x{one.written:0{2 * one.size}X}")
    return "\n".join(lines + ([f"x{one.rd} <- 0x{one.result:0{digits}X}"] if one.rd else []))


FORMATS = [spike, older_spike, boom, rocket_commits, cva6, rocket, ibex, whisper, whisper_csv, sail]
FOR_ONE_HART = [boom, rocket_commits, cva6, ibex, sail]
HEADERS = {ibex: "Time\tCycle\tPC\tInsn\tDecoded instruction\tRegister and memory contents\n",
           whisper_csv: "pc, inst, modified regs, source operands, memory, inst info, privilege, trap, disassembly, hartid\n"}


def texts(tracer, run, xlen=64):
    """The content of each file."""
    files = defaultdict(lambda: [HEADERS.get(tracer, "")])
    for one in run:
        files[one.hart if tracer in FOR_ONE_HART else 0].append(tracer(one, xlen // 4) + "\n")
    return ["".join(files[hart]) for hart in sorted(files)]


class Writer:
    """Makes a run of word accesses, with the instructions that set their registers."""

    def __init__(self):
        self.run, self.pcs = [], {}

    def add(self, hart, word, *effects):
        pc = self.pcs[hart] = self.pcs.get(hart, 0x1000 * (hart + 1)) + 4
        self.run.append(Retired(hart, pc, word, *effects))

    def set(self, hart, reg, value):
        upper = value + 0x800 & ~0xfff
        self.add(hart, upper | reg << 7 | 0x37, upper)
        self.add(hart, (value & 0xfff) << 20 | reg << 15 | reg << 7 | 0x13, value)

    def load(self, hart, address, value):
        self.set(hart, 10, address)
        self.add(hart, 0x00052303, value, address)

    def store(self, hart, address, value):
        self.set(hart, 10, address)
        self.set(hart, 5, value)
        self.add(hart, 0x00552023, None, address, value)

    def amoadd(self, hart, address, read, operand):
        self.set(hart, 10, address)
        self.set(hart, 5, operand)
        self.add(hart, 0x0055232f, read, address, read + operand)

    def fence(self, hart):
        self.add(hart, 0x0330000f)

    def done(self):
        return list(follow(self.run))
