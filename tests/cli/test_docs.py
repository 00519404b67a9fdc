"""The commands that the docs and --help show really run."""
import os
import re
import shutil
import subprocess

from harness import I2E, ROOT, Case, paper

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These are there to show a failure.
MEANT_TO_FAIL = re.compile(r"--bug |replay found/|shrink found/|report found|--machine hmb --model wmm |compare wmm wmm-d |# fails")


class Docs(Case):
    def run_lines(self, lines):
        """Runs them in order, in a folder that has the suite and the files that a user would bring."""
        folder = self.tmp / "work"
        shutil.rmtree(folder, ignore_errors=True)
        (folder / "bin").mkdir(parents=True)
        (folder / "litmus").symlink_to(ROOT / "litmus")
        for name, program in [("i2e", I2E), ("sh", "/bin/sh")]:
            (folder / "bin" / name).symlink_to(program)
        (folder / "tests.axe").write_text("0: M[0] := 1\n1: M[0] == 1\ncheck\n")
        for name in "ram.v", "soc.v":
            (folder / name).touch()
        (folder / "board.log").write_text(self.i2e("sim", paper("dekker"), "--trace", folder / "run.trace").stdout)
        for line in lines:
            done = subprocess.run(line, shell=True, cwd=folder, capture_output=True, text=True,
                                  env={**os.environ, "PATH": str(folder / "bin")})
            self.assertEqual(done.returncode, 1 if MEANT_TO_FAIL.search(line) else 0, f"{line}\n{done.stderr}")

    def test_commands_in_the_docs(self):
        count = 0
        for page in PAGES:
            blocks = "".join(re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S))
            lines = re.findall(r"^i2e .*", blocks, re.M)
            self.run_lines(lines)
            count += len(lines)
        self.assertGreater(count, 20)

    def test_examples_in_the_help(self):
        commands = re.findall(r"^  ([a-z]+)  ", self.i2e("--help").stdout.split("Subcommands:")[1], re.M)
        self.assertGreaterEqual(len(commands), 10)
        examples = [re.findall(r"^  (i2e .*)", self.i2e(name, "--help").stdout, re.M) for name in commands]
        self.assertTrue(all(examples))
        # test_bench.py builds what that one needs.
        self.run_lines([line for line in sum(examples, []) if not line.startswith("i2e bench ")])

    def test_the_idiom_is_the_one_that_is_tested(self):
        shown = re.search(r"^class Hammer.*?^};", (ROOT / "docs/idioms.md").read_text(), re.M | re.S)[0]
        self.assertIn(shown, (ROOT / "tests/stress/idiom_test.cpp").read_text())

    def test_links_lead_somewhere_and_each_page_is_listed(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
                path = page.parent / target if target else page
                self.assertTrue(path.exists(), (page.name, target))
                if anchor:
                    headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], page.name)
        for page in PAGES[1:]:
            self.assertIn(f"({page.relative_to(ROOT)})", PAGES[0].read_text())
