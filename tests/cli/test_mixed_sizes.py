"""Accesses that overlap, under the paper's models, on its machines and in the RTL."""
import re

from harness import MACHINES, ROOT, Case, needs_corpus
from test_cases import SUBJECTS, litmus

INIT = "uint64_t x=0; uint64_t y=0; 0:s0=x; 1:s0=x; 0:t0=0x1111111111111111; 1:t0=0x2222222222222222"


class MixedSizes(Case):
    def verdicts(self, threads, condition):
        path = self.write("t.litmus", litmus("RISCV", INIT, threads, condition))
        logs = [self.i2e("explore", path, *subject).stdout for subject in SUBJECTS]
        logs += [self.i2e("sim", path, "--machine", machine, "--rtl", "all", "--runs", 500).stdout for machine in MACHINES]
        return {re.search(r"Observation t (\w+)", log)[1] for log in logs}

    def test_a_byte_of_a_word(self):
        for subject in SUBJECTS:
            self.assertIn("Sometimes", self.i2e("explore", ROOT / "tests/cases/byte-of-word.litmus", *subject).stdout)

    def test_an_aligned_load_is_never_torn(self):
        self.assertEqual(self.verdicts(["sd t0,0(s0)", "lw a0,4(s0)"], "forall (1:a0=0 \\/ 1:a0=0x11111111)"), {"Always"})
        self.assertEqual(self.verdicts(["sd t0,0(s0); sb zero,1(s0)", "lw a0,0(s0)"], "exists (1:a0=0x11)"), {"Never"})

    def test_a_load_gathers_its_bytes(self):
        self.assertEqual(self.verdicts(["sh t0,2(s0); sb t0,7(s0); ld a0,0(s0)", "sb t0,0(s0)"],
                                       "forall (x=0x1100000011110022 /\\ (0:a0=0x1100000011110000 \\/ 0:a0=0x1100000011110022))"),
                         {"Always"})

    def test_a_narrow_store_ends_a_reservation(self):
        self.assertEqual(self.verdicts(["lr.d a0,(s0); sc.d a1,t0,(s0)", "sb t0,3(s0)"],
                                       "exists (0:a0=0 /\\ x=0x1111111111111111)"), {"Never"})

    def test_what_is_misaligned_or_too_wide_is_refused(self):
        for init, access, cause in [(INIT, "sd t0,0(s0); lw a0,1(s0)", "misaligned"),
                                    ("0:s0=x; 0:s1=p; p=x", "sw t0,0(s0); ld a1,0(s1); lb a0,-2000(a1)", "no location")]:
            path = self.write("t.litmus", litmus("RISCV", init, [access, "nop"], "exists (0:a0=1)"))
            for command in ["explore", "--model", "wmm"], ["explore", "--machine", "hmb"], ["sim"]:
                done = self.i2e(*command, path, code=2)
                self.assertRegex(done.stdout + done.stderr, rf"t\.litmus:\d+: P0 .*{cause}")

    @needs_corpus
    def test_the_corpus(self):
        self.check_corpus("explore", "sc", "--mixed")
        self.check_corpus("explore", "tso", "--mixed", "--within", "ztso")
        self.check_corpus("explore", "wmm-d", "--mixed", "--within", "rvwmo")
        self.check_corpus("sim", "ccm-d", "--mixed", "--within", "rvwmo", "--rtl=all", "--runs=50", "--every=3")
