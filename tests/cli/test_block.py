"""`i2e block` builds a user's sources, and `--block` puts them in the loop."""
import json
import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import I2E, ROOT, SHARED, STORED, Case, paper

AXI = ROOT / "tb/examples/axi/cached_ram.sv"
TLM = ROOT / "tb/examples/tlm_block/shared_memory.cpp"
FIXTURES = ROOT / "tests/block"
SHORT = ["--instructions", 2000, "--seeds", "1..2"]
WIDE_VALUES = """RISCV wide
{ int64_t a=-2; 0:x5=a; 0:x6=0x123456789; 1:x5=a; 1:x6=-1; }
P0                  | P1          ;
amoadd.d x7,x6,(x5) | sd x6,0(x5) ;
ld x8,0(x5)         | ld x8,0(x5) ;
exists (0:x7=-1 /\\ a=0x123456788)
"""


class BlockCase(Case):
    @classmethod
    def build(cls, *arguments):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        path = Path(folder.name) / "a block"
        done = subprocess.run([I2E, "block", *map(str, arguments), "--out", path], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return path

    def stress(self, block, *options):
        return self.i2e("stress", "--block", block, *SHORT, *options).stdout


class Guides(Case):
    def follow(self, page):
        """Runs the page's commands, and gives what the last one that fails printed."""
        text = (ROOT / "docs/guides" / page).read_text().replace("$PREFIX/share/i2e/examples", str(ROOT / "tb/examples"))
        for line in re.findall(r"^\$ i2e (.*)", text, re.M):
            done = self.i2e(*shlex.split(line, comments=True), code=int("# fails" in line))
        return done.stdout

    def test_from_verilog_to_a_shrunk_bug_that_replays(self):
        self.assertIn("the last answers about", self.follow("axi.md"))
        folder = next((self.tmp / "found/failures").iterdir())
        self.assertLessEqual(len(re.findall(r" (l[wdr]|s[wdc]|amo\w+)[ .]", (folder / "test.litmus").read_text())), 8)
        self.assertGreater((folder / "wave.fst").stat().st_size, 1000)
        self.i2e("report", "found", "--out", "report", code=1)
        self.assertIn("bug.block", (self.tmp / "report/index.html").read_text())
        self.assertIn("no execution of wmm", self.i2e("replay", STORED / "block", code=1).stdout)

    def test_from_a_tlm_model_to_a_bug(self):
        self.assertIn("no execution of wmm", self.follow("tlm.md"))


class Axi(BlockCase):
    @classmethod
    def setUpClass(cls):
        cls.narrow = cls.build(AXI, "--set", "DataW=8", "--set", "Ports=1")
        cls.wide = cls.build(AXI, "--set", "DataW=128", "--set", "Ports=2", "--range", "0x100:0x100", "--range", "0x800:64")

    def test_any_width_and_shared_ports_pass_with_atomics(self):
        for block in self.narrow, self.wide:
            for options in [], ["--machine", "hmb"], ["--machine", "ccm-d", "--rtl", "all"]:
                self.assertRegex(self.stress(block, *options, "--coverage"), r"sc/succeeded +[1-9]")

    def test_values_wider_than_the_bus_stay_whole(self):
        log = self.i2e("sim", self.write("wide.litmus", WIDE_VALUES), "--block", self.narrow, "--runs", 200).stdout
        self.assertIn("Observation wide Sometimes", log)

    def test_a_farm_gives_the_results_of_one_run(self):
        self.i2e("farm", "--local", "--shards", 2, "--out", "night", "--", "stress", "--block", self.wide, *SHORT)
        self.i2e("stress", "--block", self.wide, *SHORT, "--out", "one", "--jobs", 1)
        def coverage(folder):
            self.i2e("report", folder, "--out", "report")
            return re.findall(r'"pair/axi/[^"]*": *\d+', (self.tmp / "report/summary.json").read_text())
        self.assertEqual(len(coverage("one")), 10)
        self.assertEqual(coverage("night"), coverage("one"))

    def test_what_does_not_fit_is_refused(self):
        self.assertIn("too few to tell apart", self.i2e("stress", "--block", self.narrow, "--cores", 17, code=2).stderr)
        self.assertIn("same place as msi", self.i2e("stress", "--block", self.narrow, "--rtl", "msi", code=2).stderr)


class Pins(BlockCase):
    def build_fixture(self, name):
        return self.build(ROOT / "rtl/i2e_pkg.sv", FIXTURES / f"{name}.sv", "--top", name)

    def test_a_pipelined_store_buffer(self):
        block = self.build_fixture("pipelined_store_buffer")
        self.assertIn("a store buffer", self.stress(block, "--rtl", "all"))
        self.assertIn("hmb has none", self.i2e("stress", "--block", block, "--machine", "hmb", code=2).stderr)

    def test_a_load_queue_that_takes_its_time(self):
        block = self.build_fixture("slow_load_queue")
        for machine in "ccm-vp", "hmb":
            self.assertIn("a load queue", self.stress(block, "--machine", machine))

    def test_a_flush_of_the_very_load_that_is_being_sent(self):
        right = "lf_d = lf_d | (exe_d | re_ex_d) & flush_i;"
        text = (ROOT / "rtl/i2e_load_queue.sv").read_text()
        self.assertIn(right, text)
        wrong = self.write("lq.sv", text.replace(right, "lf_d = lf_d | (exe_d | re_ex_d) & in_flight & flush_i;"))
        block = self.build(ROOT / "rtl/i2e_pkg.sv", wrong, "--top", "i2e_load_queue")
        self.i2e("stress", "--block", block, "--no-shrink", "--seeds", "1..20", code=1)

    def test_a_memory_that_answers_late_and_reports_no_performs(self):
        block = self.build_fixture("distant_memory")
        self.assertIn("reports no performs", self.stress(block, "--cores", 2, "--scheduler", "uniform"))
        self.assertIn("2 ports, and --cores is 4", self.i2e("stress", "--block", block, "--cores", 4, code=2).stderr)
        self.assertIn("up to 2 cores", self.stress(block))


@unittest.skipUnless((SHARED / "cases/blocks").is_dir(), "the public cases are absent")
class WriteBackCache(BlockCase):
    def cache(self, ways, bug, lost=7):
        text = (SHARED / "cases/blocks/wb_cache.sv").read_text().replace("i == 7", f"i == {lost}")
        return self.build(self.write("wb.sv", text), "--range", "0:0x100000", "--set", f"Ways={ways}", "--set", f"Bug={bug}")

    def test_a_lost_write_back_is_caught_with_no_hint_of_the_shape(self):
        for ways, bug, lost in (32, 1, 7), (2, 2, 0), (32, 2, 5):
            self.i2e("stress", "--block", self.cache(ways, bug, lost), "--no-shrink", "--seeds", "1..20", code=1)

    def test_the_cache_passes_without_its_bugs(self):
        self.i2e("stress", "--block", self.cache(8, 0), "--seeds", "1..20")


class Progress(BlockCase):
    def test_a_memory_whose_sc_always_fails_starves(self):
        block = self.build(self.write("ram.sv", AXI.read_text().replace("reserved <= !overtaken;", "reserved <= 1'b0;")))
        out = self.i2e("stress", "--block", block, "--without", "amo", "--no-shrink", "--seeds", "1..20", code=1).stdout
        self.assertIn("starves in an LR/SC loop", out)


class Tlm(BlockCase):
    @classmethod
    def setUpClass(cls):
        cls.block = cls.build(FIXTURES / "moody_target.cpp", "--range", "0x80000000:256", "--flag=-O0")

    def sim(self, test, *options, mood="", code=0):
        return self.i2e("sim", test, "--block", self.block, *options, code=code, env={**os.environ, "MOOD": mood})

    def test_a_blocking_target_passes_on_each_kind_of_machine(self):
        for machine in "ccm-vp", "hmb":
            self.assertIn("without atomics", self.stress(self.block, "--machine", machine))

    def test_a_seed_replays_although_the_target_is_never_reset(self):
        def counts(seed, runs):
            result = json.loads(self.sim(paper("dekker"), "--seed", seed, "--runs", runs, "--json").stdout)["results"][0]
            return result["coverage"]
        first, second = counts(1, 20), counts(21, 20)
        self.assertEqual(counts(1, 40), {name: first[name] + second[name] for name in first})

    def test_each_misbehaviour_fails_by_name(self):
        for mood, text in [("error", r"the load of \w+ by core \d is answered with TLM_GENERIC_ERROR_RESPONSE"),
                           ("report", "no reads today"), ("abort", "signal 6"), ("exit", "exit code 0"),
                           ("silent", r"has not answered the load of \w+"), ("ticking", "no block has heard from memory"),
                           ("non-blocking", "needs attach_blocking")]:
            self.assertRegex(self.sim(paper("dekker"), mood=mood, code=1).stdout, text)

    def test_a_spin_on_a_lost_store_is_a_hang_and_an_endless_loop_is_not(self):
        flag = "RISCV flag\n{{ 0:x5=a; 0:x6={}; 1:x5=a; }}\nP0|P1;\nsw x6,0(x5)|L: lw x6,0(x5);\n|beq x6,x0,L;\nexists (a=0)\n"
        self.assertIn("the store of a by core 0 never shows", self.sim(self.write("set.litmus", flag.format(1)), mood="forgetful", code=1).stdout)
        self.sim(self.write("clear.litmus", flag.format(0)), "--max-instructions", 3000, code=3)

    def test_what_it_cannot_do_is_refused_and_the_batch_goes_on(self):
        crowd = self.write("crowd.litmus", "RISCV crowd\n{ int64_t v[40]; 0:x5=v; }\nP0;\nld x6,0(x5);\nexists (0:x6=0)\n")
        done = self.sim(paper("corr"), self.write("wide.litmus", WIDE_VALUES), crowd, "--runs", 5, code=2)
        self.assertIn("wide.litmus:4: the block has no atomics, and cannot run `amoadd.d", done.stderr)
        self.assertIn("40 locations do not fit", done.stderr)
        self.assertIn("Observation corr", done.stdout)


class BadInput(Case):
    def test_a_build_that_cannot_work_says_why_and_leaves_no_file(self):
        self.write("broken.v", "module broken(input clk;\n")
        self.write("half.v", "module half(input clk, input rst, input s_awvalid); endmodule\n")
        for arguments, cause in [(["absent.v"], "absent.v: there is no such file"), (["broken.v"], "broken.v:1:"),
                                 (["half.v"], "out: the AXI4 port of s_awvalid lacks arvalid (input)"),
                                 ([AXI, "--range", "4:8"], "multiples of 8"), ([TLM, "--range", "0:16", "--range", "8:8"], "overlaps")]:
            self.assertIn(cause, self.i2e("block", *arguments, "--out", "out", code=2).stderr)
        self.assertEqual({path.name for path in self.tmp.iterdir()}, {"broken.v", "half.v"})

    def test_a_file_that_is_no_block_is_not_loaded(self):
        self.assertIn("`i2e block` builds one", self.i2e("stress", "--block", AXI, code=2).stderr)
        self.assertIn("no such file", self.i2e("stress", "--block", "absent", code=2).stderr)
