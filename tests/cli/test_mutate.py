"""What stress says of its own reach: mutants, lines and toggles."""
import json
import os
import re

from harness import ROOT, Case


class Reach(Case):
    def cached(self, *arguments, code=0):
        return self.i2e(*arguments, code=code, env={**os.environ, "XDG_CACHE_HOME": str(self.tmp)}).stdout

    def test_most_mutants_of_a_block_are_caught_and_each_has_its_line(self):
        mutants = json.loads(self.cached("mutate", "hmb-segment", "--mutants", 12, "--seconds", 1, "--json"))["results"]
        self.assertEqual(len({(one["file"], one["line"], one["change"]) for one in mutants}), 12)
        self.assertGreaterEqual(sum(one["verdict"] == "caught" for one in mutants), 5)
        for one in mutants:
            self.assertTrue((ROOT / one["file"]).read_text().splitlines()[one["line"] - 1].strip(), one)

    def test_bad_sources_are_named(self):
        self.assertIn("gone.sv", self.i2e("mutate", "gone.sv", code=2).stderr)
        self.assertIn("no assignment", self.i2e("mutate", self.write("empty.sv", "module empty; endmodule\n"), code=2).stderr)

    def test_lines_and_toggles_close_only_with_enough_stress(self):
        def closed(*options):
            out = self.cached("stress", "--machine", "hmb", "--rtl", "hmb-segment", "--rtl-coverage", *options)
            return {kind: int(hit) / int(bins) for kind, hit, bins in re.findall(r"(line|toggle) coverage: (\d+) of (\d+)", out)}

        short, long = closed("--seeds", 1, "--cores", 1, "--instructions", 5), closed("--seeds", "1..6")
        self.assertEqual(long["line"], 1)
        self.assertLess(short["line"], 1)
        self.assertLess(short["toggle"], long["toggle"])
