"""`i2e target` builds a bench around a Verilog system, and stress goes on from there."""
import json
import re
import shlex
import shutil
import subprocess

from harness import ROOT, Case

EXAMPLE = ROOT / "tb/examples/target"
SYSTEM = ["--isa", "rv32ia", "--harts", 2, "--ram", "0x40000000:0x100000"]
STRESS = ["stress", "--target", "soc/target.toml"]


class Bench(Case):
    def build(self, top, *options, sources=EXAMPLE, code=0):
        done = self.i2e("target", "-f", sources / "systems.f", "--top", top, *SYSTEM, "--out", "soc", *options, code=code)
        return done.stdout + done.stderr

    def changed(self, name, *pairs):
        sources = shutil.copytree(EXAMPLE, self.tmp / "changed", dirs_exist_ok=True)
        text = (sources / name).read_text()
        for old, new in pairs:
            self.assertIn(old, text)
            text = text.replace(old, new)
        (sources / name).write_text(text)
        return sources

    def test_a_system_on_each_bus_passes_and_shows_its_bug(self):
        for top, bus in [("axi_lite", "AXI4-Lite"), ("ahb", "AHB"), ("wishbone", "Wishbone"), ("litedram", "LiteDRAM")]:
            with self.subTest(top):
                self.assertRegex(self.build(f"{top}_system"), rf"(?s){bus} manager.*boot_addr=0x40000000.*left at 0.*bug")
                self.i2e(*STRESS, "--seeds", "1..2")
                self.build(f"{top}_system", "--tie", "bug=1")
                self.assertIn("fence w,r", self.i2e(*STRESS, "--no-shrink", code=1).stdout)

    def test_the_guide_ends_with_one_bug_a_waveform_and_a_reproducer(self):
        (self.tmp / "tb").symlink_to(ROOT / "tb")
        guide = (ROOT / "docs/guides/target.md").read_text().replace("\\\n", "")
        said = [self.i2e(*shlex.split(line, comments=True), code=int("# fails" in line)).stdout
                for line in re.findall(r"^\$ i2e (.*--(?:out|target) (?:soc|found).*|replay found.*)", guide, re.M)]
        self.assertIn("AXI4 manager", said[0])
        [bugs] = [one for one in said if "distinct" in one]
        self.assertRegex(bugs, r"(?s)1 distinct bug\n.*a wrong value that needs fence.w.r\n.*--without fence.w.r")
        self.assertNotRegex(bugs, r"holes:.*fence\.w\.r-")
        [folder] = (self.tmp / "found/failures").iterdir()
        self.assertIn("m_arvalid", (folder / "wave.vcd").read_text()[:100_000])
        self.i2e("report", "found", "--out", "report", code=1)
        self.assertIn("needs fence.w.r", (self.tmp / "report/index.html").read_text())
        if shutil.which("riscv64-linux-gnu-as"):
            shutil.copy(folder / "reproducer.S", self.tmp / "THIS.S")
            for line in re.findall(r"^/\* (riscv64.*) \*/", (self.tmp / "THIS.S").read_text(), re.M) + ["riscv64-linux-gnu-objcopy -O binary this.elf this.bin"]:
                subprocess.run(line.split(), cwd=self.tmp, check=True, capture_output=True)
            self.assertIn("FAIL", self.i2e("bench", "soc/system.bench", "this.bin").stdout)

    def test_a_jump_leads_from_any_reset_vector_and_start_code_runs(self):
        self.assertIn("starts at 0x1000, where a jump leads to 0x40000000", self.build("wishbone_system", "--tie", "boot_addr=0x1000"))
        self.i2e(*STRESS, "--seeds", "1..2")
        self.assertIn("no store to", self.build("wishbone_system", "--start", "1: j 1b", "--io", "0x10000000", code=2))
        self.assertIn("--start:1:", self.build("wishbone_system", "--start", "jump t0", code=2))
        self.assertIn("hart 2 never starts", self.build("wishbone_system", "--harts", 3, code=2))

    def test_triage_tells_a_hang_from_a_wrong_value(self):
        self.build("wishbone_system", "--tie", "bug=1", sources=self.changed("toy_cluster.sv", ("bug_hang_i(1'b0)", "bug_hang_i(bug_i)")))
        out = self.i2e(*STRESS, "--triage", "--seeds", "1..12", code=1).stdout
        self.assertCountEqual(re.findall(r"^bug \d: (a hang|a wrong value) that", out, re.M), ["a hang", "a wrong value"])
        self.assertRegex(out, r"no hart has reported for \d+ cycles")
        self.i2e(*STRESS, "--seeds", "1..12", "--without", ",".join(re.findall(r"to avoid it: --without (\S+)", out)))

    def test_results_leave_by_a_window_if_a_cache_keeps_stores_and_a_spoiled_word_there_is_told(self):
        # Stores to the RAM stay in the system, which lays them over what a load brings.
        sources = self.changed("wishbone_system.sv", (".valid_o(stb_o)", ".valid_o(valid)"), (".data_o(dat_o)", ".data_o(data)"),
                               (".done_i(ack_i)", ".done_i(ack_i || hits)"), (".data_i(dat_i)", ".data_i(seen)"), (".bug_i(bug)", ".bug_i(1'b0)"),
                               ("  assign cyc_o = stb_o;", """
            logic valid;
            logic [31:0] data, kept[1 << 18], known[1 << 18];
            wire [31:0] mask = {{8{sel_o[3]}}, {8{sel_o[2]}}, {8{sel_o[1]}}, {8{sel_o[0]}}};
            wire [17:0] word = adr_o[19:2];
            wire hits = valid && we_o && adr_o[30];
            wire [31:0] seen = adr_o[30] ? kept[word] & known[word] | dat_i & ~known[word] : dat_i;
            assign {cyc_o, stb_o} = {2{valid && !hits}};
            assign dat_o = data ^ 32'(bug && adr_o[9:0] == 10'h3f0);
            always @(posedge clk_i) if (hits) {kept[word], known[word]} <= {kept[word] & ~mask | data & mask, known[word] | mask};"""))
        self.build("wishbone_system", sources=sources)
        self.assertIn("window = ", (self.tmp / "soc/target.toml").read_text())
        self.i2e(*STRESS, "--seeds", "1..2")
        self.build("wishbone_system", "--tie", "bug=1", sources=sources)
        self.assertEqual(json.loads(self.i2e(*STRESS, "--json", code=1).stdout)["results"][-1]["cause"], "spoiled-buffer")

    def test_a_lost_store_of_a_result_is_not_blamed_on_the_race(self):
        # The results lie in the first 64 KiB, and the racing locations far above.
        self.build("wishbone_system", sources=self.changed(
            "wishbone_system.sv", (".bytes_o(sel_o)", ".bytes_o(bytes)"),
            ("  assign cyc_o", "logic [3:0] bytes; assign sel_o = bytes & {(adr_o & 'hf0fff) != 'hff0, 3'b111}; assign cyc_o")))
        self.assertEqual(json.loads(self.i2e(*STRESS, "--json", code=1).stdout)["results"][-1]["cause"], "spoiled-buffer")

    def test_a_breach_of_the_bus_is_a_finding_of_its_own(self):
        self.build("axi_system", sources=self.changed("axi_system.sv", ("3'd2, Incrementing, 1'b1}", "3'd2, Incrementing, m_wstrb != 4'b0100}")))
        failure = json.loads(self.i2e(*STRESS, "--json", code=1).stdout)["results"][-1]
        self.assertEqual(failure["cause"], "bus-rule")
        self.assertIn("WLAST must mark", failure["explanation"])
        self.assertLessEqual(failure["shrunk_size"], 2)
        self.i2e(*STRESS, "--without", "bus-rules", "--seeds", "1..2")

    def test_ports_that_are_not_understood_are_named_and_can_be_mapped(self):
        sources = self.changed("wishbone_system.sv", ("input  logic        ack_i", "input  logic        granted"), ("(ack_i)", "(granted)"))
        self.assertRegex(self.build("wishbone_system", sources=sources, code=2), r"(?s)lacks ack \(input\).*--map NAME=PIN.*granted")
        self.build("wishbone_system", "--map", "ack_i=granted", sources=sources)
        self.assertIn("no input called bugs", self.build("wishbone_system", "--tie", "bugs=1", sources=sources, code=2))

    def test_bad_options_and_lists_cost_no_build(self):
        self.write("bad.f", "// a list\n+incdir+.\ngone.v\n")
        for options, cause in [(["-f", "bad.f", *SYSTEM], "bad.f:3: there is no gone.v"), (["x.v", *SYSTEM[:4], "--ram", "12"], "--ram takes"),
                               (["x.v", *SYSTEM[2:], "--isa", "arm"], "--isa takes")]:
            self.assertIn(cause, self.i2e("target", *options, "--out", "soc", code=2).stderr)

    def test_time_bounds_a_run(self):
        self.assertRegex(self.i2e("stress", "--target", "qemu-rv32", "--time", "1h30m", "--dry-run").stdout, "seeds from 1")
        self.assertIn("--time takes", self.i2e("stress", "--target", "qemu-rv32", "--time", "soon", code=2).stderr)
