"""Each part includes only those that docs/architecture.md lists before it."""
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ROWS = re.findall(r"^\| `((?:sc_src|tb)/[\w/]+)` \|.*\| (\w+) \|$", (ROOT / "docs/architecture.md").read_text(), re.M)
PARTS = [folder for folder, _ in ROWS]
KNOWS_SYSTEMC = {folder for folder, knows in ROWS if knows != "no"}


def part_of(path):
    if re.fullmatch(r"sc_src/i2e/scoreboard\.h(pp)?", path):
        return "sc_src/i2e/scoreboard"
    return max((part for part in PARTS if path.startswith(part + "/")), key=len)


def breaches(path, text):
    part = part_of(path)
    for name in re.findall(r'^#include "(\w+/[^"]+)"', text, re.M):
        other = part_of(("sc_src/" if name.startswith("i2e/") else "tb/") + name)
        if PARTS.index(other) > PARTS.index(part) or (other in KNOWS_SYSTEMC and part not in KNOWS_SYSTEMC):
            yield f"{path} includes {name}"
        elif part.startswith("sc_src/i2e/stress") and other == "sc_src/i2e/machine":
            yield f"{path} includes {name}, which only one kind of design has"
    if part not in KNOWS_SYSTEMC and re.search(r"^#include <(systemc|tlm)", text, re.M):
        yield f"{path} includes SystemC"


class Layout(unittest.TestCase):
    def test_no_part_includes_a_later_one(self):
        files = [path for top in ("sc_src", "tb/bus", "tb/system", "tb/rtl", "tb/block") for path in (ROOT / top).rglob("*") if path.suffix in (".h", ".hpp", ".cpp")]
        self.assertGreater(len(files), 200)
        self.assertEqual([one for path in files for one in breaches(str(path.relative_to(ROOT)), path.read_text())], [])

    def test_a_breach_is_seen(self):
        for part, line in [("model", '"i2e/machine/rob.h"'), ("regression", '"i2e/platform/platform.h"'), ("stress", "<systemc>"),
                           ("stress/design", '"i2e/machine/sizes.h"')]:
            self.assertEqual(len(list(breaches(f"sc_src/i2e/{part}/a.cpp", f"#include {line}\n"))), 1)
