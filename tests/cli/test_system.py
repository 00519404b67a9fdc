"""Default stress on tests/system, which has caches, TLBs, traps and planted bugs, and on machines that are only legal."""
import json
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import I2E, SHARED, Case

SYSTEM = Path(I2E).parent / "tests/system"
# docs/testing.md says why stress misses these, or is slow to catch them.
HARD = {"float_store_passes_missed_load", "paired_short_load_passes_store", "polling_starves_store_to_its_line"}


class System(Case):
    def target(self, bug="none", **keys):
        text = (SYSTEM / "system.toml").read_text().replace("./", f"{SYSTEM}/").replace('"{harts}"', f'"{{harts}}", "{bug}"')
        kept = [line for line in text.splitlines() if line.split(" =")[0] not in keys]
        return self.write("t.toml", "\n".join(kept + [f"{key} = {value}" for key, value in keys.items()]))

    def test_it_passes_with_every_kind_of_stimulus_and_closes_every_bin(self):
        out = self.i2e("stress", "--target", self.target(timeout=60), "--seeds", "1..100").stdout
        self.assertRegex(out, r"coverage: (\d+) of \1 bins\n")
        self.assertNotIn("left off", out)

    def test_95_percent_of_the_bugs_are_caught(self):
        bugs = subprocess.check_output([SYSTEM / "small_system"], text=True).split()
        self.assertLessEqual(len(HARD), 0.05 * len(bugs))
        for bug in sorted(set(bugs) - HARD):
            with self.subTest(bug):
                self.i2e("stress", "--target", self.target(bug), "--no-shrink", "--seeds", "1..200", code=1)

    def test_a_bug_shrinks_to_a_test_that_shows_what_it_needs(self):
        for bug, needed in [("load_passes_cbo_zero", "cbo.zero"), ("cbo_zero_spares_sharers", "cbo.zero"),
                            ("sfence_spares_second_tlb", "Paging=on"), ("tlb_miss_repeats_amo", "amo")]:
            with self.subTest(bug):
                found = json.loads(self.i2e("stress", "--target", self.target(bug), "--no-shrink", "--json", code=1).stdout)["results"][-1]["seed"]
                self.assertNotIn("not shrunk", self.i2e("stress", "--target", "t.toml", "--seeds", f"{found}..{found}", "--out", bug, code=1).stdout)
                folder = self.tmp / bug / f"failures/seed-{found}"
                self.assertIn(needed, (folder / "test.litmus").read_text())
                self.assertTrue((folder / "reproducer.S").is_file())
                self.i2e("replay", folder, code=1)
                self.i2e("sim", folder / "test.litmus", "--target", self.target())

    def test_triage_lists_a_bug_once_without_the_fence_that_only_shows_it(self):
        out = self.i2e("stress", "--target", self.target("load_passes_acquiring_atomic", timeout=60), "--triage", "--seeds", "1..6",
                       "--out", "found", code=1).stdout
        bug = "a wrong value that needs aq; and amo or lr-sc"
        self.assertRegex(out, rf"(?s)\n1 distinct bug\n\nbug 1: {bug}\n.*probably also seed 1: [^\n]*vector.*fence rw,rw")
        self.i2e("report", "found", "--out", "page", code=1)
        self.assertEqual(re.findall(r"<h3>(a wrong value.*?) <span class=count>(\d+)", (self.tmp / "page/index.html").read_text()), [(bug, "2")])

    def test_a_failure_outlives_the_interruption_of_its_shrinking(self):
        target = self.target("forward_across_16_is_whole")
        # Once a failure is saved, the command stalls.
        self.write("slow.sh", '[ -e i2e-failures ] && [ ! -e go ] && exec sleep 60\nexec "$@"\n')
        target.write_text(target.read_text().replace("command = [", 'command = ["sh", "slow.sh", ').replace("timeout = 3", "timeout = 60"))
        with subprocess.Popen([I2E, "stress", "--target", target, "--jobs", "1"], cwd=self.tmp, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as run:
            folder = next(re.search(r"saved in (\S+);", line)[1] for line in run.stderr if "shrinking it now" in line)
            run.terminate()
        self.write("go", "")
        self.i2e("replay", folder, code=1)
        before = (self.tmp / folder / "test.litmus").stat().st_size
        self.assertLessEqual(json.loads(self.i2e("shrink", folder, "--json", code=1).stdout)["results"][0]["shrunk_size"], 8)
        self.assertLess((self.tmp / folder / "test.litmus").stat().st_size, before / 4)
        self.i2e("replay", folder, code=1)

    def test_a_failure_that_cannot_be_saved_is_still_printed(self):
        self.write("i2e-failures", "a file is in the way")
        out = self.i2e("stress", "--target", self.target("forward_across_16_is_whole"), code=1).stdout
        self.assertIn("RISCV stress-", out)
        self.assertIn("not saved", out)

    def test_shrink_takes_a_failure_of_the_platform_and_names_a_bad_script(self):
        self.i2e("stress", "--bug", "sb-forwards-oldest", "--seeds", "1..1", "--no-shrink", "--out", "found", code=1)
        self.assertLessEqual(json.loads(self.i2e("shrink", "found", "--json", code=1).stdout)["results"][0]["shrunk_size"], 8)
        self.i2e("replay", "found", code=1)
        script = self.tmp / "found/failures/seed-1/script.json"
        script.write_text(script.read_text().replace('"store"', '"stare"'))
        self.assertIn("script.json: 'type' has an unknown value", self.i2e("shrink", "found", code=2).stderr)
        script.unlink()
        self.assertIn("replayed but not shrunk", self.i2e("shrink", "found", code=2).stderr)

    def test_a_stimulus_that_is_left_out_hides_its_bug(self):
        self.i2e("stress", "--target", self.target("forward_across_16_is_whole", timeout=60), "--without", "misaligned", "--seeds", "1..10")

    def test_a_store_buffer_may_keep_a_lone_store_for_a_million_cycles(self):
        self.i2e("stress", "--target", self.target("slow_lone_store", timeout=60), "--seeds", "1..30")

    def test_an_image_fits_any_ram(self):
        for size in 1 << 16, 1 << 18, 1 << 20:
            self.i2e("stress", "--target", self.target(ram_size=size, timeout=60), "--seeds", "1..6")
        self.i2e("stress", "--target", self.target(ram_size=1 << 36), "--seeds", "1..20", "--images", "images")
        self.assertLess(max(path.stat().st_size for path in (self.tmp / "images").iterdir()), 1 << 24)


@unittest.skipUnless((SHARED / "cases/targets").is_dir(), "the public cases are absent")
class Legal(Case):
    def test_each_case_has_its_right_answer(self):
        shutil.copytree(SHARED / "cases/targets", self.tmp, dirs_exist_ok=True)
        self.tmp.chmod(0o700)  # the copy took the mode of a folder that may be read-only
        subprocess.run(["c++", "-O2", "-std=c++23", "-w", "legal.cpp", "-o", "legal"], cwd=self.tmp, check=True)
        self.assertIn("cannot divide", self.i2e("stress", "--target", "serial.toml", "--seeds", "1..2").stderr)
        self.assertIn("lacks the extension a", self.i2e("stress", "--target", "fixed-mtvec.toml", code=2).stderr)
        self.i2e("sim", "sc-other-address-x0.litmus", "--target", "line64.toml")
        self.assertIn(" Never ", self.i2e("explore", "cbo-zero.litmus", "--model", "rvwmo").stdout)
