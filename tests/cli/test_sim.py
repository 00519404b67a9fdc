import json
import os
import pty
import re
import shutil
import subprocess

from harness import CORPUS, I2E, MACHINES, ROOT, Case, needs_corpus, paper

SPIN = "RISCV spin\n{ 0:x5=a; }\nP0;\nL: lw x6,0(x5);\nbeq x6,x0,L;\nexists (a=0)\n"


class Sim(Case):
    def test_prints_the_log_of_litmus7(self):
        log = self.i2e("sim", paper("dekker")).stdout
        self.assertRegex(log, r"^Test dekker Allowed\nHistogram \(3 states\)\n\d+ *:> ?0:r1=0; 1:r2=1;\n")
        self.assertIn("Observation dekker Never 0 1000\n", log)

    def test_the_suite_gives_its_expected_verdicts(self):
        for machine, model in [("ccm-vp", "wmm"), ("ccm-d", "wmm-d")]:
            done = self.i2e("sim", ROOT / "litmus", "--machine", machine, "--runs", 3000, "--json")
            for result in json.loads(done.stdout)["results"]:
                with open(result["file"]) as file:
                    expected = re.search(rf"[= ]{model}:(\w+)", file.read())[1]
                self.assertEqual(result["verdict"], expected, (machine, result["name"]))

    def test_hmb_shows_stores_that_are_not_atomic(self):
        for name in ["iriw", "wwc"]:
            log = self.i2e("sim", paper(name), "--machine", "hmb", "--runs", 2000).stdout
            self.assertIn(f"Observation {name} Sometimes", log)

    def test_a_topology_decides_what_hmb_can_show(self):
        for tree, verdict in [("(0 2) (1 3)", "Sometimes"), ("(0) (1) (2) (3)", "Never")]:
            done = self.i2e("sim", paper("iriw"), "--machine", "hmb", "--topology", tree)
            self.assertIn(f"Observation iriw {verdict}", done.stdout)

    def test_a_stronger_model_fails_with_a_reason_and_a_replay(self):
        for machine, model, name in [("ccm-vp", "wmm-d", "load-value-speculation"),
                                     ("hmb", "wmm", "wwc"),
                                     ("ccm-d", "tso", "message-passing-no-commit")]:
            odd = shutil.copy(paper(name), self.tmp / "it's $odd.litmus")
            report = self.i2e("sim", odd, "--machine", machine, "--model", model, code=1).stdout
            self.assertIn(f"{model} forbids", report)
            self.assertIn("rule:", report)
            self.assertEqual(self.replay(report).stdout, report)

    def test_the_replay_finds_a_file_whose_name_is_not_text(self):
        name = os.fsdecode(b"caf\xe9\x1b.litmus")
        shutil.copy(paper("message-passing-no-commit"), self.tmp / name)
        done = self.i2e("sim", name, "--model", "tso", "--json", code=1)
        command = json.loads(done.stdout)["results"][0]["replay"].replace("i2e", I2E, 1)
        self.assertEqual(subprocess.run(command, shell=True, cwd=self.tmp, capture_output=True).returncode, 1)

    def test_results_depend_on_the_seed_alone(self):
        def log(*options):
            return self.i2e("sim", ROOT / "litmus", "--machine", "hmb", "--runs", 50, *options).stdout
        self.assertEqual(log("--seed", 7, "--jobs", 1), log("--seed", 7, "--jobs", 3))
        self.assertNotEqual(log("--seed", 7), log("--seed", 1000))

    def test_exit_codes_rank_and_the_batch_goes_on(self):
        spin, bad = self.write("spin.litmus", SPIN), self.write("bad.litmus", "RISCV bad\n{}\nP0;\nfoo;\n")
        limit = ["--max-instructions", 5000]
        self.assertIn("NOT DECIDED spin", self.i2e("sim", spin, code=3).stdout)
        done = self.i2e("sim", spin, bad, "absent.litmus", paper("corr"), *limit, code=2)
        self.assertIn("bad.litmus:4:", done.stderr)
        self.assertIn("absent.litmus", done.stderr)
        self.assertIn("Observation corr", done.stdout)
        self.i2e("sim", spin, bad, paper("message-passing-no-commit"), "--model", "sc", *limit, code=1)

    def test_bad_options_are_named(self):
        for options, cause in [(["--runs", "-1"], "--runs"), (["--rob-size", "65"], "--rob-size"),
                               (["--machine", "arm"], "arm"), (["--rtl", "alu"], "alu"),
                               (["--machine", "hmb", "--rtl", "store-buffer"], "has no store-buffer"),
                               (["--topology", "(0 1)"], "--machine hmb"),
                               (["--machine", "hmb", "--topology", "(0)"], "only 1 cores"),
                               (["--rtl", "store-buffer", "--store-buffer-size", "64"], "built with"),
                               (["--trace", "no/such/folder"], "cannot write")]:
            self.assertIn(cause, self.i2e("sim", paper("corr"), *options, code=2).stderr)

    def test_writes_a_trace_and_both_kinds_of_waveform(self):
        common = ["sim", paper("message-passing"), "--rtl", "store-buffer", "--runs", 3]
        self.i2e(*common, "--trace", "t.trace", "--wave", "w.vcd")
        self.i2e(*common, "--wave", "w.fst")
        kinds = sorted(line.split()[1] for line in (self.tmp / "t.trace").read_text().splitlines())
        self.assertEqual(kinds, "commit ld ld perform perform reconcile st st".split())
        vcd = (self.tmp / "w.vcd").read_text()
        self.assertIn("$scope module store_buffer1", vcd)
        self.assertIn(f"{42:b} ", vcd)
        clock = re.search(r"(?s)module store_buffer1.*?(\S+) clk_i", vcd)[1]
        rises = [int(part.split()[0]) for part in vcd.split("\n#")[1:] if f"1{clock}" in part.splitlines()]
        self.assertGreater(len(rises), 3)
        self.assertEqual({time % 4000 for time in rises[1:]}, {2000})
        self.assertEqual((self.tmp / "w.fst").read_bytes()[:9], bytes(7) + b"\x01\x49")

    def test_a_wrong_amo_of_the_rtl_is_named_at_its_event(self):
        test = self.write("add.litmus", "RISCV add\n{ 0:x5=a; 0:x6=1; a=255; }\nP0;\namoadd.w x7,x6,(x5);\nexists (a=0)\n")
        result = json.loads(self.i2e("sim", test, "--bug", "ccm-amo-carry-lost", "--json", code=1).stdout)["results"][0]
        self.assertEqual(result["cause"], "wrong-amo-value")
        self.assertRegex(result["explanation"], r"event 2 .*add.litmus:4: amoadd.w.*\n +seen: +0\n +allowed: +256$")

    def test_a_failure_under_msi_shows_the_messages_of_its_line(self):
        report = self.i2e("stress", "--bug", "msi-invalidation-lost", "--seeds", "1..20", code=1).stdout
        self.assertRegex(report, r"the last messages about \w+:(\n    t=\d+ .*)*\n    t=\d+ cache \d gets Invalidate: IS to IS")

    def test_a_hang_under_msi_shows_the_messages_of_the_lines_that_wait(self):
        report = self.i2e("stress", "--bug", "msi-probe-forgotten", "--without", "aliasing-sets", "--seeds", "1..4", "--keep-going", code=1).stdout
        self.assertRegex(report, r"(?s)hang at tick.*the last messages about \w+:.*directory sends (Invalidate|Downgrade|Recall)")

    def test_progress_shows_only_on_a_terminal(self):
        self.assertNotIn("tests done", self.i2e("sim", paper("corr")).stderr)
        reader, terminal = pty.openpty()
        subprocess.run([I2E, "sim", paper("corr")], stdout=subprocess.DEVNULL, stderr=terminal, check=True)
        self.assertIn(b"0 of 1 tests done", os.read(reader, 4096))
        os.close(reader)
        os.close(terminal)


@needs_corpus
class Corpus(Case):
    def test_a_sample_has_no_wrong_state(self):
        for machine in MACHINES:
            self.check_corpus("sim", machine, "--runs=100", "--every=17")
            self.check_corpus("sim", machine, "--runs=30", "--every=29", "--rtl=all")

    def test_the_default_scheduler_reaches_the_weak_states(self):
        for machine in ["ccm-vp", "ccm-d"]:
            self.check_corpus("sim", machine, "--runs=2000", "--only=examples", "--reach=1")
            self.check_corpus("sim", machine, "--runs=2000", "--only=riscv", "--every=50", "--reach=0.95")

    def test_each_refusal_names_file_and_line(self):
        done = self.i2e("sim", CORPUS / "refuse", paper("corr"), code=2)
        for path in (CORPUS / "refuse").glob("*.litmus"):
            self.assertRegex(done.stderr, re.escape(path.name) + r":\d+: \w")
        self.assertIn("Observation corr", done.stdout)
