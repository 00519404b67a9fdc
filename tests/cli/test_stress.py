import json
import re
import shutil

from harness import MACHINES, Case

BUG = "sb-forwards-oldest"


class Stress(Case):
    def test_correct_machines_raise_no_alarm_and_close_every_bin(self):
        for machine in MACHINES:
            for options in (["--seeds", "1..30"], ["--seeds", "1..24", "--rtl", "all"]):
                out = self.i2e("stress", "--machine", machine, *options).stdout
                self.assertRegex(out, r"coverage: (\d+) of \1 bins\n")

    def test_one_core_and_sixty_four(self):
        for machine in MACHINES:
            for cores in (1, 64):
                for rtl in ([], ["--rtl", "all"]):
                    done = self.i2e("stress", "--machine", machine, "--cores", cores, *rtl,
                                    "--instructions", 600, "--seeds", "1..2", "--json")
                    for result in json.loads(done.stdout)["results"]:
                        self.assertGreater(result["instructions"], cores * 400)

    def test_the_summary_names_the_holes(self):
        out = self.i2e("stress", "--cores", 1, "--seeds", "1..2").stdout
        self.assertRegex(out, r"holes: .*stale/4\+")

    def test_every_bug_is_caught_and_most_shrink_to_a_dozen_instructions(self):
        bugs = [line.split()[0] for line in self.i2e("bugs").stdout.splitlines()]
        self.assertGreaterEqual(len(bugs), 58)
        sizes = []
        for bug in bugs:
            failure = json.loads(self.i2e("stress", "--bug", bug, "--seeds", "1..20", "--json", code=1).stdout)["results"][-1]
            self.assertNotIn(failure["cause"], ["crash", "rtl-assertion"], bug)
            sizes.append(failure["shrunk_size"])
        self.assertGreaterEqual(sum(0 < size <= 12 for size in sizes), 0.8 * len(bugs), dict(zip(bugs, sizes)))

    def test_a_stronger_model_fails_too_and_the_seed_replays(self):
        report = self.i2e("stress", "--machine", "hmb", "--model", "wmm", code=1).stdout
        self.assertEqual(self.replay(report).stdout.split("\nhmb,")[0], report.split("\nhmb,")[0])

    def test_a_saved_failure_replays_from_anywhere(self):
        self.i2e("stress", "--bug", BUG, "--seeds", "3..4", "--out", "found", code=1)
        folder = shutil.move(self.tmp / "found/failures/seed-3", self.tmp / "moved")
        self.assertEqual({path.name for path in folder.iterdir()},
                         {"test.litmus", "script.json", "failure.json", "explanation.txt", "events.trace", "wave.fst", "picture.dot"})
        explanation = (folder / "explanation.txt").read_text()
        report = self.i2e("replay", "moved", code=1).stdout
        self.assertIn(explanation, report.replace("moved/", ""))
        self.assertIn(explanation.splitlines()[0], self.replay(report).stdout)
        line = int(re.search(r"at: +event (\d+)", explanation)[1])
        self.assertRegex((folder / "events.trace").read_text().splitlines()[line - 1], r"^\d+ ld ")
        self.i2e("replay", "found", code=1)
        self.i2e("replay", "moved/failure.json", "--no-bug", "--runs", 200)
        self.i2e("sim", "moved/test.litmus")

    def test_a_damaged_failure_is_refused(self):
        self.i2e("stress", "--bug", BUG, "--seeds", "1", "--out", "found", code=1)
        config = self.tmp / "found/failures/seed-1/failure.json"
        whole = config.read_text()
        for text, cause in [(whole[:40], "parse error"), (whole.replace('"format_version": 1', '"format_version": 9'), "version is 9"),
                            (whole.replace("ccm-vp", "z80"), "unknown"), (whole.replace(BUG, "gone"), "gone"),
                            (re.sub(r'"rob_size": \d+', '"rob_size": 0', whole), "1 to 64")]:
            config.write_text(text)
            self.assertIn(cause, self.i2e("replay", "found", code=2).stderr)
        self.assertIn("nowhere", self.i2e("replay", "nowhere", code=2).stderr)

    def test_bad_options_are_named(self):
        for options, cause in [(["--seeds", "5..1"], "--seeds"), (["--seeds", "a..b"], "--seeds"),
                               (["--cores", 65], "--cores"), (["--bug", "moth"], "moth"),
                               (["--bug", BUG, "--machine", "hmb"], "has no store-buffer"),
                               (["--machine", "hmb", "--topology", "(0 1)", "--cores", 4], "--cores is 4")]:
            self.assertIn(cause, self.i2e("stress", *options, code=2).stderr)
