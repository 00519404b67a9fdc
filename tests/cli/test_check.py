import json
import subprocess

from harness import CORPUS, I2E, MACHINES, ROOT, Case, needs_corpus, paper

STALE_AFTER_RECONCILE = """# message passing
0 st 0x1000 42
0 perform 0x1000 42
0 commit
0 st 0x2000 1
0 perform 0x2000 1
1 ld 0x2000 1
1 reconcile pc=0x80 t=17
1 ld 0x1000 0
"""
LATE_PERFORM = "0 st 8 1\n1 ld 8 1\n0 perform 8 1\n"
STORE_BUFFERING = "0: M[0] := 1\n0: M[1] == 0\n1: M[1] := 1\n1: M[0] == 0\ncheck\n"
LOG = """banner
Test corr Allow
Histogram (2 states)
7     :> 1:r1=0; 1:r2=1;
{second}
Ok
Hash=abc
"""


class Traces(Case):
    def check(self, text, model="wmm", *options, code=0):
        self.write("t.trace", text)
        return self.i2e("check", "t.trace", "--model", model, *options, code=code)

    def test_a_violation_names_its_line_and_the_earlier_event(self):
        out = self.check(STALE_AFTER_RECONCILE, "wmm", "--picture", "p.dot", code=1).stdout
        self.assertTrue(out.startswith("t.trace:9: "), out)
        self.assertRegex(out, r"Reconcile.*line 8.*0x80")
        self.assertIn("Black-box agrees", out)
        self.assertIn("digraph", (self.tmp / "p.dot").read_text())
        self.check(STALE_AFTER_RECONCILE.replace("1 reconcile", "# "))

    def test_a_pipe_reads_as_a_file_does(self):
        for text in (STALE_AFTER_RECONCILE, LATE_PERFORM):
            piped = self.i2e("check", "-", "--model", "wmm", input=text, code=1).stdout
            self.assertEqual(piped.split(":", 1)[1], self.check(text, code=1).stdout.split(":", 1)[1])

    def test_a_pipe_that_stays_open_does_not_hold_back_a_violation(self):
        with subprocess.Popen([I2E, "check", "-", "--model", "wmm"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
            run.stdin.write(STALE_AFTER_RECONCILE.encode())
            run.stdin.flush()
            self.assertEqual(run.wait(timeout=60), 1)

    def test_both_causes_are_named_where_black_box_accepts(self):
        self.assertRegex(self.check(LATE_PERFORM, code=1).stdout, "(?s)The design may.*monitor's timing.*tell them apart")
        self.check(LATE_PERFORM, "wmm", "--black-box")
        self.assertIn("no `perform`", self.check("0 st 8 1\n1 ld 8 1\n", code=1).stdout)

    def test_only_wmm_d_follows_dependencies(self):
        trace = STALE_AFTER_RECONCILE.replace("0x2000 1\n1 reconcile", "0x2000 1 rd=4\n1 nm rs=3,4 rd=6") \
                                     .replace("ld 0x1000 0", "ld 0x1000 0 rs=6")
        for options in ([], ["--black-box"]):
            self.check(trace, "wmm", *options)
            self.check(trace, "wmm-d", *options, code=1)

    def test_every_form_of_event_and_number_is_read(self):
        self.check("INIT 0X10 5\n\t 0 LD 16\t5  rs= 1, 2 rd=  3 # why\r\n\n0 amo 0x10 5 -1 tag=0\n"
                   "0 lr 16 0xffffFFFFffffFFFF from=0\n0 sc 16 3 fail\n0 sc 16 3 FAIL t=18446744073709551615")

    def test_bytes_overlap_and_a_torn_load_is_named(self):
        stores = "0 st 8 0x11223344 size=4\n0 perform 8 0x11223344 size=4\n"
        self.check(stores + "1 ld 9 0x33 size=1\n")
        self.assertIn("torn", self.check(stores + "1 ld 8 0x3344 size=4\n", code=1).stdout)

    def test_buffered_stores_may_stay_unless_drained_is_asked(self):
        self.check("0 st 8 1\n")
        self.check("0 st 8 1\n", "wmm", "--drained", code=1)

    def test_a_read_beyond_the_window_is_not_decided(self):
        trace = "".join(f"0 st 8 {n}\n0 perform 8 {n}\n" for n in range(1, 20)) + "1 ld 8 2\n"
        self.check(trace)
        self.check(trace, "wmm", "--window", 4, code=3)

    def test_a_bad_line_is_named_with_its_cause(self):
        for line, cause in [("0 ld 8", "needs a value"), ("0 l", "expected ld, st"), ("0 ld 8 0x", "a value"),
                            ("0 ld 8 0xxxxx", "X or Z"), ("0 ld 8 1 rd=", "a register"), ("0 ld 8 1 foo=1", "'foo=1'"),
                            ("0 ld 8 1 size=3", "size=3"), ("0 ld 8 18446744073709551616", "too large"),
                            ("0 ld 8 0x10000000000000000", "too large"), ("70000 commit", "too large"),
                            ("0 sc 8 1", "`ok` or `fail`"), ("0 ld 8 1 t=1 t=2", "twice"), ("0 commit 5", "'5'"),
                            ("0 nm rs=1,2,3,4,5", "at most 4"), ("0: M[0] := 1", "--format axe"), ("0 ld 8 1z", "1z")]:
            for options in ([], ["--black-box"]):
                error = self.check("0 commit\n" + line, "wmm", *options, code=2).stderr
                self.assertTrue(error.startswith("t.trace:2: "), error)
                self.assertIn(cause, error)

    def test_an_empty_trace_does_not_pass(self):
        for text in ("", "# nothing\n", "init 8 1\n"):
            for options in ([], ["--black-box"]):
                self.assertIn("no event", self.check(text, "wmm", *options, code=2).stderr)
        self.check("# nothing\n", "wmm", "--format", "axe", code=2)
        self.i2e("check", "absent.trace", "--model", "sc", code=2)

    def test_what_i2e_writes_it_accepts(self):
        for machine, model in zip(MACHINES, ["wmm", "wmm-d", "wmm-s"]):
            self.i2e("sim", next((ROOT / "litmus").rglob("riscv-spin-lock.litmus")), "--machine", machine, "--trace", "s.trace")
            for options in (["--drained"], ["--black-box"]):
                self.i2e("check", "s.trace", "--model", model, *options)
        self.i2e("explore", paper("wwc"), "--model", "wmm-s", "--witness-dir", ".")
        self.i2e("check", "wwc.trace", "--model", "wmm-s")
        self.i2e("check", "wwc.trace", "--model", "wmm", code=1)


class Axe(Case):
    def test_each_trace_gets_a_line_and_a_bad_one_loses_no_other(self):
        self.write("t.axe", STORE_BUFFERING + "0: M[0] ?? 1\ncheck\n0: M[0] := 1\ncheck\n")
        done = self.i2e("check", "t.axe", "--model", "sc", code=1)
        self.assertEqual(done.stdout, "NO\nOK\n")
        self.assertRegex(done.stderr, r"(?s)t.axe:\d: .*\bfr\b.*t.axe:6: ")
        self.i2e("check", "t.axe", "--model", "tso", code=2)

    def test_each_answer_comes_as_soon_as_its_check_line(self):
        with subprocess.Popen([I2E, "check", "-", "--format", "axe", "--model", "tso"], text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
            for _ in range(2):
                run.stdin.write(STORE_BUFFERING)
                run.stdin.flush()
                self.assertEqual(run.stdout.readline(), "OK\n")

    @needs_corpus
    def test_the_corpus(self):
        for expected in (CORPUS / "axe").glob("*/*.txt"):
            done = subprocess.run([I2E, "check", expected.with_name("tests.axe"), "--model", expected.stem],
                                  capture_output=True, text=True)
            self.assertEqual(done.stdout, expected.read_text(), expected)


class HardwareLogs(Case):
    def check(self, text, code):
        self.write("board.log", text)
        return self.i2e("check", "board.log", "--model", "wmm-d", "--tests", ROOT / "litmus", code=code)

    def test_a_forbidden_state_is_listed(self):
        self.assertIn("2 states of 1 tests", self.check(LOG.format(second="3:> 1:R2=0x1; 1:r1=1;"), 0).stdout)
        out = self.check(LOG.format(second="3*> 1:r1=1; 1:r2=0;"), 1).stdout
        self.assertIn("board.log:5: corr: wmm-d forbids 1:r1=1; 1:r2=0; (seen 3 times)", out)

    def test_a_test_that_is_not_found_is_no_pass(self):
        good = LOG.format(second="3:> 1:r1=1; 1:r2=1;")
        self.assertIn("\n  elsewhere", self.check(good + good.replace("corr", "elsewhere"), 3).stdout)
        self.assertIn("another program", self.check(good.replace("1:r2", "1:r7"), 3).stdout)

    def test_a_damaged_test_loses_no_other(self):
        forbidden = LOG.format(second="3*> 1:r1=1; 1:r2=0;")
        for second in ("3:> 1:r1=1; 1:r", "", "1:> 1:r1=1; 1:r2=1;\n1:> 1:r1=1; 1:r2=0;"):
            self.assertRegex(self.check(LOG.format(second=second) + forbidden, 1).stderr, r"board.log:[56]: ")
        self.check("nothing here\n", 2)

    def test_the_log_of_sim_is_read(self):
        log = self.i2e("sim", ROOT / "litmus", "--machine", "ccm-d", "--runs", 100).stdout
        self.assertIn(": 0 forbidden", self.check(log, 0).stdout)

    @needs_corpus
    def test_silicon_differs_only_in_ppoca(self):
        done = self.i2e("check", next((CORPUS / "silicon").glob("*.log")), "--model", "wmm-d",
                        "--tests", CORPUS / "riscv", "--json", code=1)
        results = json.loads(done.stdout)["results"]
        self.assertEqual([one["name"] for one in results if one["status"] != "ok"], ["PPOCA", "totals"])
        self.assertGreater(len(results), 2000)
