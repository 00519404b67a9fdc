"""RISC-V's own models, commit logs, and Axe's command line."""
import json
import struct
import subprocess

from harness import CORPUS, I2E, ROOT, Case, needs_corpus

CASES = ROOT / "tests/cases"
LOAD_BUFFERING = "0 ld 0x100 1\n0 st 0x200 1\n1 ld 0x200 1\n1 st 0x100 1\n"


def load(core, address, value):
    return f"core{core:4}: 3 0x0000000080000000 (0x0005a503) x10 0x{value:016x} mem 0x{address:016x}\n"


@needs_corpus
class Corpus(Case):
    def test_litmus_tests_and_commit_logs(self):
        for model in "rvwmo", "ztso":
            self.check_corpus("explore", model)
            self.check_corpus("explore", model, "--mixed")
            self.check_corpus("check", model)

    def test_axes_command_line(self):
        with open(CORPUS / "axe/litmus/tests.axe") as traces:
            self.assertEqual(self.i2e("check", "WMO", "-", stdin=traces).stdout, (CORPUS / "axe/litmus/wmo.txt").read_text())


class Cases(Case):
    def test_litmus_tests(self):
        for name, model in [("SB+fence.w.w-fence.r.r", "rvwmo"), ("SB+fence.w.w-fence.r.r", "ztso"),
                            ("failed-sc-orders", "rvwmo"), ("byte-of-word", "rvwmo")]:
            self.assertIn(f"Observation {name} Sometimes", self.i2e("explore", CASES / f"{name}.litmus", "--model", model).stdout)

    def test_an_sc_in_the_line_of_its_lr(self):
        for options in ["rvwmo"], ["wmm-d"], ["wmm-d", "--black-box"]:
            self.i2e("check", CASES / "sc-same-line.trace", "--reservation", 64, "--model", *options)
            self.i2e("check", CASES / "sc-same-line.trace", "--reservation", 4, "--model", *options, code=1)

    def test_timestamps(self):
        trace = CASES / "wmo-timestamps.axe"
        self.assertEqual(self.i2e("check", trace, "--model", "wmo", code=1).stdout, "NO\n")
        self.assertEqual(self.i2e("check", "WMO", trace).stdout, "NO\n")
        self.assertEqual(self.i2e("check", "WMO", trace, "-i").stdout, "OK\n")
        self.assertIn("POW", self.i2e("check", "POW", trace, code=2).stderr)

    def test_overlapping_accesses(self):
        for model in "sc", "wmm-d", "wmm-s", "rvwmo":
            self.i2e("check", CASES / "mixed-black-box.trace", "--model", model, "--black-box", code=1)


class Worth(Case):
    def test_a_pass_counts_the_races_and_warns_of_none(self):
        raced = self.i2e("check", self.write("a", LOAD_BUFFERING), "--model", "rvwmo").stdout
        self.assertIn("2 of 2 reads saw another core's write", raced)
        self.assertNotIn("warning", raced)
        alone = self.write("b", "0 st 8 1\n1 st 16 1\n0 ld 8 1\n" + "1 ld 16 1\n" * 500)
        quiet = self.i2e("check", alone, "--model", "rvwmo").stdout
        self.assertIn("hardly raced", quiet)
        self.assertIn("core 0 stopped retiring at line 3", quiet)

    def test_a_core_does_not_race_with_its_own_misaligned_stores(self):
        turns = "".join(f"0 st 6 {n << 16 | 1} size=4\n0 ld 8 {n} size=2\n" for n in range(1, 50))
        self.assertIn("0 of 49 reads", self.i2e("check", self.write("a", turns), "--model", "rvwmo").stdout)

    def test_the_strongest_models(self):
        buffered = "0 st 8 1\n0 ld 16 0\n1 st 16 1\n1 ld 8 0\n"
        self.assertRegex(self.i2e("check", "-", "--strongest", input=buffered).stdout, "fits: tso\n.*fits: ztso\n")
        self.assertRegex(self.i2e("check", self.write("a", LOAD_BUFFERING), "--strongest").stdout, "fits: none\n.*fits: rvwmo\n")

    def test_a_refusal_says_when_rvwmo_would_allow_it(self):
        for options in [], ["--black-box"], ["--live"]:
            self.assertIn("RVWMO allows", self.i2e("check", self.write("a", LOAD_BUFFERING), "--model", "wmm-d", *options, code=1).stdout)
        self.assertNotIn("RVWMO", self.i2e("check", self.write("b", "0 ld 8 1\n"), "--model", "wmm-d", code=1).stdout)

    def test_json_has_the_time(self):
        done = self.i2e("check", self.write("a", LOAD_BUFFERING), "--model", "rvwmo", "--json")
        self.assertGreater(json.loads(done.stdout)["results"][0]["seconds"], 0)


class CommitLogs(Case):
    def test_what_memory_starts_with(self):
        header = b"\x7fELF\x02\x01\x01".ljust(16, b"\0") + struct.pack("<HHIQQQIHHHHHH", 2, 243, 1, 0, 64, 0, 0, 64, 56, 1, 64, 0, 0)
        (self.tmp / "a.elf").write_bytes(header + struct.pack("<IIQQQQQQ", 1, 6, 120, 0x100, 0x100, 4, 8, 4) + b"\x07\0\0\0")
        log = self.write("log", "warning: noise\n" + load(0, 0x100, 7) + load(1, 0x104, 0) + load(1, 0x200, 9))
        self.i2e("check", log, "--model", "rvwmo")
        self.i2e("check", log, "--model", "rvwmo", "--initial", "a.elf")
        self.assertIn("log:2: nothing writes 7", self.i2e("check", log, "--model", "rvwmo", "--initial", "zero", code=1).stdout)
        self.i2e("check", self.write("log", load(0, 0x104, 1)), "--model", "rvwmo", "--initial", "a.elf", code=1)
        self.assertIn("no little-endian ELF", self.i2e("check", log, "--model", "rvwmo", "--initial", log, code=2).stderr)

    def test_devices(self):
        log = self.write("log", load(0, 0x200, 1) + load(0, 0x200, 2))
        self.assertIn("--device", self.i2e("check", log, "--model", "rvwmo", code=1).stdout)
        self.i2e("check", log, "--model", "rvwmo", "--device", "0x200..0x2ff")

    def test_a_cut_off_log(self):
        log = self.write("log", load(0, 0x100, 7) + load(0, 0x100, 7)[:-4])
        self.assertRegex(self.i2e("check", log, "--model", "rvwmo", code=2).stderr, "log:2: .*cut off")


class Live(Case):
    def test_it_reports_before_the_run_ends(self):
        with subprocess.Popen([I2E, "check", "-", "--model", "rvwmo", "--window", "10"], text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
            run.stdin.write("0 st 8 1\n1 ld 8 1\n1 ld 8 0\n" + "0 nm\n1 nm\n" * 20)
            run.stdin.flush()
            self.assertEqual(run.wait(timeout=120), 1)
            self.assertIn(":3: no execution of rvwmo", run.stdout.read())

    def test_the_machine_without_value_prediction_keeps_to_rvwmo(self):
        self.i2e("stress", "--machine", "ccm-d", "--model", "rvwmo", "--seeds", "1..4")
        self.i2e("sim", ROOT / "litmus", "--machine", "ccm-d", "--model", "rvwmo", "--runs", 50)
        failure = self.i2e("sim", ROOT / "litmus/paper/load-value-speculation.litmus", "--model", "rvwmo", code=1).stdout
        self.assertIn("ppo rule 9", failure)
        self.replay(failure)
