"""The logs of real tracers, as teams have them."""
import gzip
import json
import os
import random
import re
import subprocess

import tracers
from harness import CORPUS, I2E, ROOT, Case, needs_binutils, needs_corpus
from test_ordinary_files import SAVED, TYPED

LOGS = ROOT / "tests/cases/logs"
ZERO = ["--initial", "zero"]
DATA, FLAG, COUNT = 0x4000, 0x4040, 0x4080


def message_passing(is_broken, rounds=2):
    out = tracers.Writer()
    for value in range(1, rounds + 1):
        out.store(0, DATA, 0x500 + value), out.fence(0), out.store(0, FLAG, value)
        out.amoadd(value % 2, COUNT, 3 * value - 3, 3)
        out.load(1, FLAG, value), out.fence(1)
        out.load(1, DATA, 0x500 + value - (is_broken and value == rounds))
    out.fence(0), out.fence(1)
    return out.done()


class Logs(Case):
    def judge(self, texts, *options, model="rvwmo"):
        for index, text in enumerate(texts):
            (self.tmp / f"{index}.log").write_bytes(text if isinstance(text, bytes) else text.encode())
        done = subprocess.run([I2E, "check", *(f"{index}.log" for index in range(len(texts))), "--model", model, "--json", *options],
                              capture_output=True, text=True, cwd=self.tmp)
        return json.loads(done.stdout)["results"][0] | {"code": done.returncode}

    def assert_code(self, code, texts, *options, **more):
        result = self.judge(texts, *options, **more)
        self.assertEqual(result["code"], code, result["explanation"] + result["log"])
        return result


class Cases(Logs):
    def test_each_has_its_answer(self):
        for name, options, code, cause in [
                ("mp-default-initial", [], 3, "initial-value"), ("mp-default-initial", ZERO, 1, "order-cycle"),
                ("amo-x0-lost", ZERO, 1, "atomicity"), ("amomin-unsigned", [], 1, "wrong-amo"),
                ("failed-sc-stores", ZERO, 1, "failed-sc-writes"), ("mp-addr-vadd-v5", ZERO, 1, "order-cycle"),
                ("torn-in-granule", ZERO, 0, ""), ("torn-in-granule", [*ZERO, "--isa", "rv64ima_zama16b"], 1, "unwritten-value"),
                ("paged-excerpt", [], 3, "virtual-addresses"), ("paged-mprv", [], 3, "virtual-addresses"),
                ("htif-syscall", [], 0, ""), ("zclsd", [], 0, ""), ("zcmt", [], 0, ""), ("cbo-zero", [], 1, "order-cycle"),
                ("vector-then-violation", [], 1, "order-cycle"), ("rocket", [], 1, "coherence-cycle"),
                ("whisper", [], 1, "coherence-cycle"), ("noise-questa", [], 1, "order-cycle"),
                ("noise-uart", [], 1, "order-cycle"), ("noise-uvm", [], 1, "order-cycle")]:
            for checker in [], ["--live"]:
                with self.subTest(name=name, options=options + checker):
                    self.assertEqual(self.assert_code(code, [(LOGS / f"{name}.log").read_text()], *options, *checker)["cause"], cause)

    @needs_binutils
    def test_the_host_is_known_by_an_elf_file(self):
        self.write("h.S", ".globl _start,tohost,fromhost\n_start: j _start\n.org 0x1000\ntohost: .dword 0\n.org 0x1040\nfromhost: .dword 0\n")
        subprocess.run("riscv64-linux-gnu-as h.S -o h.o && riscv64-linux-gnu-ld -Ttext=0x80000000 h.o -o h.elf", shell=True, check=True, cwd=self.tmp)
        log = (LOGS / "htif-syscall.log").read_text()
        self.assert_code(0, [log], "--initial", "h.elf")
        self.assert_code(1, [log + log.splitlines()[-1].replace("011c", "0120").replace("000d", "000e") + "\n"], "--initial", "h.elf")

    def test_a_report_names_each_file(self):
        report = self.i2e("check", LOGS / "split-hart0.log", LOGS / "split-hart1.log", "--model", "rvwmo", code=1).stdout
        self.assertRegex(report, r"(?s)^\S*split-hart1.log:4: .*split-hart0.log:2: core 0 stores")

    def test_repeated_values_of_mixed_sizes_are_explained(self):
        self.assertIn("back to", self.i2e("check", LOGS / "explanation-crash.trace", "--model", "sc", "--black-box", code=1).stdout)

    def test_two_loads_out_of_order_are_shown(self):
        for trace, first, second in [("0 st 8 1\n1 ld 8 1\n1 ld 8 0\n", 2, 3), ("0 st 8 1\n0 st 8 2\n1 ld 8 2\n1 ld 8 1\n", 3, 4)]:
            for model in "sc", "wmm", "rvwmo":
                report = self.i2e("check", "-", "--model", model, "--black-box", "--picture", "why.dot", input=trace, code=1).stdout
                for text in report, (self.tmp / "why.dot").read_text():
                    self.assertIn(f"line {first}: core 1 loads", text)
                    self.assertIn(f"line {second}: core 1 loads", text)

    def test_an_amo_whose_result_nothing_reads_is_named(self):
        report = self.i2e("check", "-", "--model", "rvwmo", input="0 amo 8 0 5\n0 amo 8 5 7\n1 ld 8 6\n", code=1).stdout
        self.assertIn("The AMO of line 2 should have written 7", report)

    def test_a_format_with_too_little_is_refused_by_name(self):
        for text, name in [("pc,instr,gpr,csr,binary,mode,instr_str,operand,pad\n80000000,,a0:01,,00100513,3,li,,\n", "riscv-dv"),
                           ("core   0: 0x0000000080000000 (0x00000013) nop\n", "--log-commits")]:
            self.assertIn(name, self.assert_code(2, [text])["explanation"])

    def test_a_trace_may_quote_a_log(self):
        self.assert_code(1, ["# core   0: 3 0x0000000080000000 (0x00000013)\n0 ld 8 1\n"])


class Formats(Logs):
    def each(self):
        for tracer in tracers.FORMATS:
            for xlen in [32] if tracer is tracers.ibex else [32, 64]:
                for code in 0, 1:
                    yield tracer, code, tracers.texts(tracer, message_passing(code), xlen)

    def test_however_they_are_saved_or_surrounded(self):
        def each_line(pattern):
            return lambda text: re.sub(r"(?m)^(.+)$", pattern, text).encode()

        forms = SAVED | TYPED | {
            "plain": str.encode, "Questa": each_line(r"# \1"), "stamps": each_line(r"[12.50 ns] \1"),
            "colours": each_line("\x1b[1;32m\\1\x1b[0m"), "console": each_line(r"Hi!\1"),
            "UVM": each_line("UVM_INFO tb.sv(88) @ 410: core 0: .text (0x80000000) is in mem 0x80000000, 5 words\n\\1"),
            "gzip": lambda text: gzip.compress(text[:99].encode()) + gzip.compress(text[99:].encode()),
            "zstd": lambda text: subprocess.check_output(["zstd", "-c"], input=text.encode())}
        for tracer, code, texts in self.each():
            for form, save in forms.items():
                with self.subTest(tracer=tracer.__name__, form=form):
                    self.assert_code(code, [save(text) for text in texts])

    def test_the_lines_are_counted(self):
        [text] = tracers.texts(tracers.spike, message_passing(False))
        self.assertIn(f"{text.count('core')} lines read, 2 skipped", self.assert_code(0, ["hello\n" + text + "bye\n"])["log"])

    def test_a_damaged_or_missing_store_is_no_pass_and_no_alarm(self):
        run = message_passing(False, rounds=6)
        lost = [one for one in run if one.written == 0x503][0]
        for tracer in tracers.FORMATS:
            first, *others = tracers.texts(tracer, run, 32)
            record = tracer(lost, 8)
            self.assertIn(self.judge([first.replace(record + "\n", ""), *others])["code"], (2, 3), tracer.__name__)
            # What is left may still tell all, as where only the disassembly is lost.
            for cut in range(1, len(record), 3):
                for left in record[:cut], record[cut:]:
                    result = self.judge([first.replace(record, left), *others])
                    self.assertNotEqual(result["code"], 1, left)
                    self.assertTrue(result["code"] != 0 or f"{lost.word:x}" in left.lower(), left)

    def test_a_damaged_first_record_is_no_noise(self):
        [text] = tracers.texts(tracers.spike, message_passing(False))
        self.assertIn("0.log:1: ", self.assert_code(2, [text[19:]])["explanation"])

    def test_compressed_data_that_is_cut_off_is_refused(self):
        [text] = tracers.texts(tracers.spike, message_passing(False))
        for packed in gzip.compress(text.encode()), subprocess.check_output(["zstd", "-c"], input=text.encode()):
            self.assertIn("cut off", self.assert_code(2, [packed[:-5]])["explanation"])

    def test_files_with_no_common_order_raise_no_alarm_live(self):
        texts = tracers.texts(tracers.boom, message_passing(False, rounds=300))
        self.assert_code(0, texts, "--live", "--window", "50")

    def test_rocket_shows_a_load_that_missed_when_its_register_is_read(self):
        lines = (LOGS / "rocket.log").read_text().replace("W[r 8=0000000000000000][1]", "W[r 8=0000000000000000][0]")
        use = "C0: 107 [1] pc=[0000000080000110] W[r 9={0:016x}][1] R[r 8={0:016x}] R[r 0={1:016x}] inst=[00040493] DASM(00040493)\n"
        self.assertIn("1 accesses went unchecked", self.assert_code(0, [lines])["log"])
        self.assert_code(0, [lines + use.format(7, 0)])
        self.assert_code(1, [lines + use.format(0, 0)])

    @needs_corpus
    def test_each_gives_the_verdicts_of_the_corpus(self):
        for model in "rvwmo", "ztso":
            rows = [row.split("\t") for row in (CORPUS / f"expected/commit-logs/{model}.tsv").read_text().splitlines()]
            for path, verdict in rows[::max(1, round(6 / float(os.environ.get("I2E_TEST_SCALE", 1))))]:
                run = tracers.read_spike((CORPUS / path).read_text())
                for tracer in tracers.FORMATS[1:]:
                    if tracer is not tracers.ibex:
                        result = self.judge(tracers.texts(tracer, run), *ZERO, model=model)
                        self.assertEqual(result["verdict"], verdict, (path, tracer.__name__, result["explanation"]))


class UnknownMemory(Logs):
    def test_it_explains_no_bug_away_and_raises_no_alarm(self):
        """Runs in the order of time, whose loads return any earlier value of their address."""
        verdicts = []
        for seed in range(400):
            dice, out = random.Random(seed), tracers.Writer()
            history = {address: [0 if seed % 2 else 0x7a7a0000 + address] for address in (DATA, FLAG)}
            inits = "".join(f"init {address} {values[0]} size=4\n" for address, values in history.items())
            trace = ""
            for _ in range(dice.randrange(4, 14)):
                hart, address = dice.randrange(3), dice.choice([DATA, FLAG])
                if dice.random() < 0.45:
                    history[address].append(value := dice.randrange(1, 4 if seed % 3 else 1 << 30))
                    out.store(hart, address, value)
                    trace += f"{hart} st {address} {value} size=4\n"
                else:
                    out.load(hart, address, value := dice.choice(history[address][-2:]))
                    trace += f"{hart} ld {address} {value} size=4\n"
                out.fence(hart)
                trace += f"{hart} fence\n"
            verdicts.append(is_legal := self.judge([inits + trace])["code"] == 0)
            for checker in [], ["--live"]:
                self.assertEqual(self.judge(tracers.texts(tracers.spike, out.done()), *checker)["code"] == 0, is_legal, seed)
        self.assertGreater(min(verdicts.count(True), verdicts.count(False)), 50)

    def test_the_live_checker_remembers_what_memory_held(self):
        for first, later, code in ("load", 7, 0), ("load", 8, 1), ("store", 7, 0), ("store", 8, 3):
            out = tracers.Writer()
            getattr(out, first)(0, DATA, 7)
            for _ in range(300):
                out.fence(0), out.fence(1)
            out.load(1, DATA, later)
            result = self.judge(tracers.texts(tracers.spike, out.done()), "--live", "--window", "50")
            self.assertEqual(result["code"], code, (first, later, result["explanation"]))
