"""What each release has stored must open in all later ones. Never rewrite a folder of tests/stored."""
import json

from harness import ROOT, STORED, Case

VERSION_1 = ROOT / "tests/stored/v1"


class Version1(Case):
    def test_result_folders_open_whole(self):
        self.i2e("report", VERSION_1, "--out", "report", code=1)
        summary = (self.tmp / "report/summary.json").read_text()
        self.assertGreaterEqual(json.loads(summary)["format_version"], 1)
        for text in ["missed-own-store", "dekker", "0:r1=1; 1:r2=0;", "rule/OOO-Fetch"]:
            self.assertIn(text, summary)
        self.assertEqual((self.tmp / "report/junit.xml").read_text().count("<testcase "), 2)

    def test_a_saved_failure_still_fails(self):
        self.assertIn("WMM-LdSb", self.i2e("replay", VERSION_1 / "stress", "--runs", 5000, code=1).stdout)

    def test_its_trace_is_still_refused(self):
        trace = VERSION_1 / "stress/failures/seed-1/events.trace"
        self.assertIn("WMM-LdSb", self.i2e("check", trace, "--model", "wmm", code=1).stdout)


class SecondRelease(Case):
    """test_target.py and test_block.py replay the other two, since they build the designs."""

    def test_result_folders_open_whole(self):
        for kind in "platform", "target", "block":
            self.i2e("report", STORED / kind, "--out", kind, code=1)
            [failure] = (STORED / kind).glob("failures/*")
            summary = (self.tmp / kind / "summary.json").read_text()
            self.assertIn(json.dumps((failure / "explanation.txt").read_text().splitlines()[0])[1:-1], summary)
            self.assertIn("address/bit-03", summary)

    def test_a_saved_failure_still_fails(self):
        self.assertIn("WMM-LdSb", self.i2e("replay", STORED / "platform", code=1).stdout)

    def test_the_traces_are_still_refused(self):
        for kind, model in ("platform", "wmm"), ("target", "rvwmo"):
            self.i2e("check", *(STORED / kind).glob("failures/*/events.trace"), "--model", model, code=1)
