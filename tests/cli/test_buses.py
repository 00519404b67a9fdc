"""`i2e block` takes ports as they are, on each bus, with whichever Verilator is on the PATH."""
import os
import re
import subprocess
import unittest

from harness import ROOT, SHARED, Case

BUSES = ROOT / "tb/examples/buses"
CHECKERS = ROOT / "tests/block/protocol_checkers.sv"
SHORT = ["--instructions", 2000, "--seeds", "1..3"]
OTHER_VERILATOR = os.environ.get("I2E_OTHER_VERILATOR", "")

# A RAM of words whose answers come a cycle later, as the body of a module. `@` is before a pin's
# name, and a pin's words are as `aw_valid`.
RAM = """
logic [31:0] words[1024];
assign @aw_ready = @aw_valid && @w_valid && !@b_valid;
assign @w_ready = @aw_ready;
assign @ar_ready = !@r_valid;
always @(posedge clk) begin
  for (int n = 0; n < 4; n++) if (@aw_ready && @w_strb[n]) words[@aw_addr[11:2]][8*n+:8] <= @w_data[8*n+:8];
  if (@ar_ready) @r_data <= words[@ar_addr[11:2]];
  @b_valid <= !rst && (@aw_ready || (@b_valid && !@b_ready));
  @r_valid <= !rst && (@r_valid ? !@r_ready : @ar_valid);
end
"""
INPUTS = {"aw_valid": 1, "aw_addr": 12, "w_valid": 1, "w_data": 32, "w_strb": 4, "b_ready": 1, "ar_valid": 1, "ar_addr": 12, "r_ready": 1}
OUTPUTS = {"aw_ready": 1, "w_ready": 1, "b_valid": 1, "ar_ready": 1, "r_valid": 1, "r_data": 32}


def body(spell):
    return re.sub(r"@(\w+)", lambda pin: spell(pin[1]), RAM)


def fields(pins):
    return "".join(f"logic [{bits - 1}:0] {name}; " for name, bits in pins.items())


def flat_ram(spell=lambda pin: pin, more=""):
    pins = [f"{side} logic [{bits - 1}:0] {spell(name)}" for side, some in [("input", INPUTS), ("output", OUTPUTS)] for name, bits in some.items()]
    return f"module ram(input clk, input rst, {', '.join(pins)});{body(spell)}{more}endmodule\n"


class Block(Case):
    def build(self, *arguments, code=0, **options):
        done = self.i2e("block", *arguments, "--out", "it.block", code=code, **options)
        return done.stdout + done.stderr

    def stress(self, *options, code=0):
        return self.i2e("stress", "--block", "it.block", *options, code=code).stdout


class Examples(Block):
    def test_each_keeps_its_protocol_and_shows_its_bug(self):
        for name, macro, found in [("ahb_ram", "AHB", "an AHB memory.*with atomics"), ("wishbone_ram", "WISHBONE", "a Wishbone memory with 2 ports"),
                                   ("axi_lite_buffer", "LITE", "AXI4-Lite manager")]:
            with self.subTest(name):
                sources = [BUSES / f"{name}.sv", CHECKERS, "--top", name, "-D", macro]
                self.assertRegex(self.build(*sources), found)
                self.stress(*SHORT)
                self.build(*sources, "--tie", "bug=1")
                report = self.stress("--seeds", "1..20", code=1)
                self.assertRegex(report, r"the last answers about.*\n +t=\d+ core")
                self.assertNotIn("an offer", report)

    def test_the_checker_is_silent_on_axi4_and_can_fail(self):
        sources = [ROOT / "tb/examples/axi/cached_ram.sv", CHECKERS, "--top", "cached_ram", "-D", "AXI4"]
        self.build(*sources)
        self.stress(*SHORT)
        self.build(*sources, "-D", "SPOIL")
        self.assertIn("an offer changed", self.stress(*SHORT, "--no-shrink", code=1))

    @unittest.skipUnless(OTHER_VERILATOR, "I2E_OTHER_VERILATOR names no second Verilator")
    def test_another_verilator_builds_for_the_same_i2e(self):
        (self.tmp / "bin").mkdir()
        self.write("bin/verilator", f'#!/bin/sh\nexec "{OTHER_VERILATOR}" "$@"\n').chmod(0o755)
        environment = {**os.environ, "PATH": f"{self.tmp / 'bin'}:{os.environ['PATH']}"}
        own, other = (subprocess.check_output([one, "--version"], text=True).split()[1] for one in ("verilator", OTHER_VERILATOR))
        self.assertNotEqual(own, other)
        self.assertIn(f"by Verilator {other}", self.build(BUSES / "ahb_ram.sv", env=environment))
        self.stress(*SHORT)
        self.build(BUSES / "ahb_ram.sv", "--tie", "bug=1", env=environment)
        self.stress("--out", "found", "--seeds", "1..4", code=1)
        self.i2e("replay", "found", code=1)

        interface = (f"interface bus #(parameter int W = 8); {fields(INPUTS | OUTPUTS).replace('[31:0]', '[W-1:0]')}"
                     f"modport sub(input {', '.join(INPUTS)}, output {', '.join(OUTPUTS)}); endinterface\n")
        self.write("ram.sv", f"{interface}module ram(input clk, input rst, bus.sub s);{body(lambda pin: 's.' + pin)}endmodule\n")
        self.assertIn("1 port of 32 bits", self.build("ram.sv", "--set", "W=32", env=environment))
        self.stress(*SHORT)


class Ports(Block):
    def test_structs_from_a_list_with_dpi_code(self):
        (self.tmp / "ip/include").mkdir(parents=True)
        self.write("ip/include/types.svh", f"typedef struct packed {{ {fields(INPUTS)} }} req_t;\ntypedef struct packed {{ {fields(OUTPUTS)} }} rsp_t;\n")
        self.write("ip/hello.c", '#include <stdio.h>\nvoid hello(int n) { fprintf(stderr, "hello %d\\n", n); }\n')
        ram = body(lambda pin: ("slv_req_i." if pin in INPUTS else "") + pin)
        self.write("ip/ram.sv", f'`include "types.svh"\nmodule ram(input clk, input rst, input req_t slv_req_i, output rsp_t slv_resp_o);\n'
                   f'{fields(OUTPUTS)} assign slv_resp_o = {{{", ".join(OUTPUTS)}}}; wire [3:0] narrow = 8\'hff;\n'
                   f'import "DPI-C" function void hello(int n); initial hello(`NUMBER);{ram}endmodule\n')
        self.write("ip/all.f", "+incdir+include\n+define+NUMBER=7  // for hello\nram.sv\nhello.c\n")
        said = self.build("-F", "ip/all.f")
        self.assertIn("subordinate at slv_req_i.aw_valid", said)
        self.assertNotIn("%Warning", said)
        self.assertIn("hello 7", self.i2e("stress", "--block", "it.block", *SHORT).stderr)

    def test_chisels_names_and_one_that_must_be_mapped(self):
        def spell(pin):
            return "lanes" if pin == "w_strb" else "io_x_" + re.sub("_(addr|data)", r"_bits_\1", pin)

        self.write("ram.sv", flat_ram(spell).replace("input rst", "input halt").replace("!rst", "!halt"))
        self.assertIn("no input is called like a reset", self.build("ram.sv", code=2))
        self.build("ram.sv", "--map", "rst=halt", "--map", "io_x_wstrb=lanes")
        self.stress(*SHORT)

    def test_a_register_with_no_reset_starts_at_random_and_survives_a_warm_one(self):
        self.write("ram.sv", flat_ram(more="logic [1:0] phase; logic [7:0] runs; logic was;\n"
                                      "always @(posedge clk) begin phase <= phase + 1; was <= rst; if (was && !rst) runs <= runs + 1; end\n")
                   .replace("ar_ready = !r_valid", "ar_ready = !r_valid && phase != 0").replace("!r_ready : ar_valid", "!r_ready : ar_valid && ar_ready")
                   .replace("<= words[ar_addr[11:2]]", "<= runs > 1 ? 77 : words[ar_addr[11:2]]"))
        self.build("ram.sv")
        self.stress(*SHORT, "--no-shrink", code=1)
        self.assertIn("survives a reset", self.build("ram.sv", "--zero-start"))
        self.assertIn("left off: warm resets", self.stress(*SHORT))
        self.stress(*SHORT, "--no-shrink", "--warm-reset", code=1)

    def test_a_lost_request_is_called_that(self):
        self.write("ram.sv", flat_ram().replace("!r_ready : ar_valid", "!r_ready : ar_valid && !(aw_ready && aw_addr == ar_addr)"))
        self.build("ram.sv")
        self.assertIn("a lost request: the block took and never answered the load", self.stress(code=1))

    def test_mutate_leaves_files_alone_and_names_real_bits(self):
        self.write("ram.sv", flat_ram(more="wire [2:0] spare; helper it(.a(aw_addr[2:0]), .b(spare));\n"))
        self.write("helper.sv", "module helper(input [2:0] a, output [2:0] b); assign b = a + 1; endmodule\n")
        out = self.i2e("mutate", "ram.sv", "helper.sv", "--leave", "ram.*", "--seconds", 1).stdout
        self.assertNotIn("ram.sv:", out)
        self.assertLess(max(map(int, re.findall(r"helper.sv:1: bit (\d+)", out))), 3)


@unittest.skipUnless((SHARED / "cases/blocks").is_dir(), "the public cases are absent")
class Cases(Block):
    def test_each_has_its_right_answer(self):

        cases = SHARED / "cases/blocks"
        self.assertIn("with atomics", self.build(cases / "axi_legal.sv"))
        self.stress(*SHORT)
        self.assertIn("it does not answer", self.build(cases / "never_answers.sv", code=2))
        for top, pin in ("underscored", "slv_aw_valid_i"), ("suffixed", "AWVALID0"):
            self.assertIn(f"subordinate at {pin}: 32 bits", self.build(cases / "pin_names.sv", "--top", top, code=2))
