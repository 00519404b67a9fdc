"""Logs as benches and boards write them. tests/program/log_test.cpp has the other forms."""
from harness import Case
from test_cases import CASES


class Logs(Case):
    def check(self, name, code):
        return self.i2e("check", CASES / name, "--model", "wmm-d", "--tests", CASES / "tests", code=code).stdout

    def test_a_histogram_needs_no_count(self):
        self.assertIn("bare-histogram.log:4: flag: wmm-d forbids 1:x5=1; 1:x6=0; (seen 3 times)",
                      self.check("bare-histogram.log", 1))

    def test_an_aborted_test_is_no_pass(self):
        out = self.check("aborted-test.log", 3)
        self.assertIn("aborted-test.log:12: flag started and left no result", out)
        self.assertIn("1 states of 1 tests checked against wmm-d: 0 forbidden; 1 left no whole result", out)
