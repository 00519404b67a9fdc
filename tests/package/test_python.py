"""The Python package, its cocotb monitor, and the wheel."""
import copy
import gc
import importlib.util
import os
import pickle
import re
import shutil
import sys
import tempfile
import threading
import unittest
from pathlib import Path

from prefix import HERE, PREFIX, ROOT, Case, installed, needs

SW, LW, FENCE = 0x00C42023, 0x0004A503, 0x0330000F


def lay_out_package(site):
    """As the wheel has it, but around the prefix that is installed already."""
    shutil.copytree(ROOT / "sc_src/python/i2e", site / "i2e")
    (site / "i2e/prefix").mkdir()
    (site / "i2e/prefix/bin").symlink_to(PREFIX / "bin")
    (site / "i2e/prefix/lib").symlink_to(installed("libi2e_scoreboard.so").parent)


class Python(Case):
    @classmethod
    def setUpClass(cls):
        global i2e
        site = tempfile.TemporaryDirectory()
        cls.addClassCleanup(site.cleanup)
        lay_out_package(Path(site.name))
        sys.path.insert(0, site.name)
        import i2e

    def message_passing(self, data):
        def store(address):
            return i2e.Instruction(0, SW, address=address, written=1)

        def load(address, value):
            return i2e.Instruction(1, LW, address=address, read=value, pc=0x80)

        return [store(0x40), i2e.Instruction(0, FENCE), store(0x80), load(0x80, 1), i2e.Instruction(1, FENCE), load(0x40, data)]

    def test_a_violation_is_an_exception_with_its_explanation(self):
        with i2e.Scoreboard("rvwmo") as scoreboard:
            scoreboard.retire(self.message_passing(1))
            self.assertIn("2 of 2 reads", scoreboard.finish())
        with self.assertRaisesRegex(i2e.Violation, r"(?s)ppo rule 4.*pc 0x80") as caught:
            with i2e.Scoreboard(options={"unknown-initial": 0}) as scoreboard:
                scoreboard.retire(iter(self.message_passing(0)))
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).cause, "order-cycle")

    def test_what_is_not_decided_or_never_finished_is_no_quiet_pass(self):
        with self.assertRaisesRegex(i2e.NotDecided, "memory began"), i2e.Scoreboard() as scoreboard:
            scoreboard.retire(self.message_passing(0))
        with self.assertRaises(i2e.BadInput), i2e.Scoreboard():
            pass
        with self.assertWarnsRegex(RuntimeWarning, "never finished"):
            i2e.Scoreboard().retire(self.message_passing(0))
            gc.collect()

    def test_a_batch_stops_at_its_wrong_event_and_each_field_arrives(self):
        fine = [i2e.Event("store", 2, 8, written=7, size=4, tag=5, rs=[1, 2]), i2e.Event("perform", 2, 8, written=7, size=4)]
        fine += [i2e.Event("load", 1, 8, read=7, size=4, source=5, rd=3, pc=0x44, time=9)] * 5000
        scoreboard = i2e.Scoreboard("tso", trace=self.tmp / "run.trace")
        with self.assertRaises(i2e.Violation):
            scoreboard.observe(copy.deepcopy(fine) + [i2e.Event("load", 1, 8, size=4)] + fine)
        self.assertEqual(scoreboard.events, len(fine) + 1)
        lines = (self.tmp / "run.trace").read_text().splitlines()
        self.assertLessEqual({"2", "st", "rs=1,2", "tag=5", "size=4"}, set(lines[0].split()))
        self.assertLessEqual({"1", "ld", "rd=3", "from=5", "pc=68", "t=9"}, set(lines[2].split()))

    def test_an_edge_takes_its_events_in_any_order_and_devices_are_left_out(self):
        with i2e.Scoreboard("tso") as scoreboard:
            for kind in "perform", "store":
                scoreboard.post(i2e.Event(kind, 0, 8, written=1, time=1))
            scoreboard.finish(drained=True)
        with i2e.Scoreboard(options={"unknown-initial": 0}, devices=[(0x40, 0x47)]) as scoreboard:
            scoreboard.retire(self.message_passing(0))

    def test_a_wrong_type_or_value_is_an_exception(self):
        scoreboard = i2e.Scoreboard("tso")
        forged = bytes.__new__(i2e.Event, b"short")
        for wrong in None, 5, "load", b"\0" * 88, [None], [b"\0" * 88], i2e.Instruction(0, FENCE), forged:
            self.assertRaises(TypeError, scoreboard.observe, wrong)
            self.assertRaises(TypeError, scoreboard.post, wrong)
        for error, call in [(TypeError, lambda: i2e.Scoreboard(None)), (i2e.BadInput, lambda: i2e.Scoreboard("arm")),
                            (TypeError, lambda: i2e.Scoreboard(window="9")), (ValueError, lambda: i2e.Scoreboard("tso\0")),
                            (i2e.BadInput, lambda: i2e.Scoreboard(options={"loud": 1})), (ValueError, lambda: i2e.Event("lead")),
                            (TypeError, lambda: i2e.Event("load", 0.5)), (ValueError, lambda: i2e.Event("load", address=-1)),
                            (ValueError, lambda: i2e.Event("load", 1 << 32)), (ValueError, lambda: scoreboard.rvfi(0, 1 << 32, xlen=32)),
                            (TypeError, lambda: copy.copy(scoreboard)), (TypeError, lambda: i2e.explore(3, model="sc"))]:
            self.assertRaises(error, call)

    def test_a_closed_scoreboard_is_an_exception_also_in_another_thread(self):
        scoreboard, started, errors = i2e.Scoreboard("tso"), threading.Event(), []

        def feed():
            try:
                while True:
                    scoreboard.observe([i2e.Event("load", 0, 8)] * 9999)
                    started.set()
            except ValueError as error:
                errors.append(str(error))

        thread = threading.Thread(target=feed)
        thread.start()
        started.wait()
        scoreboard.close(), scoreboard.close(), thread.join()
        self.assertEqual(errors, ["the Scoreboard is closed"])
        for call in scoreboard.finish, lambda: scoreboard.events, lambda: scoreboard.rvfi(0, FENCE, xlen=32):
            self.assertRaisesRegex(ValueError, "closed", call)

    def test_commands_give_objects(self):
        [dekker] = i2e.explore(installed("dekker.litmus"), model="wmm", witness=False)
        self.assertEqual((dekker.name, dekker.verdict, len(dekker.states)), ("dekker", "Never", 3))
        self.assertEqual(dekker.states[0], i2e.State("0:r1=0; 1:r2=1;", 1, False))
        logs = ROOT / "tests/cases/logs"
        with self.assertRaisesRegex(i2e.Violation, "ppo rule 4") as caught:
            i2e.check(logs / "mp-default-initial.log", model="rvwmo", initial="zero", device=["0..1", "4..5"])
        self.assertEqual([one.verdict for one in caught.exception.results], ["NO"])
        self.assertRaises(i2e.NotDecided, i2e.check, logs / "mp-default-initial.log", model="rvwmo")
        self.assertRaisesRegex(i2e.BadInput, "--colour", i2e.stress, colour=True)
        system = Path(os.environ["I2E_BUILD"]) / "tests/system/system.toml"
        self.assertEqual([one.seed for one in i2e.stress(target=system, seeds=range(3, 5), no_shrink=True)], [3, 4])


@needs("cocotb-config")
class CocotbExample(Case):
    def setUp(self):
        super().setUp()
        lay_out_package(self.tmp / "site")
        self.env["PYTHONPATH"] = f"{self.tmp / 'site'}:{HERE / 'cocotb'}"
        self.copy_harts_and_enter("cocotb")

    def test_passes_and_catches_its_bug(self):
        self.assertRegex(self.call("make"), r"(?s)\d{3} of \d+ reads saw another.*PASS=1 FAIL=0")
        self.assertRegex(self.call("make", "COCOTB_PLUSARGS=+bug", code=2), r"(?s)Violation.*ppo rule 4: .*fence rw,rw.*PASS=0 FAIL=1")
        self.assertRegex(self.call("make", "COCOTB_TEST_MODULES=monitor_cases"), r"PASS=5 FAIL=0")


@unittest.skipUnless(os.environ.get("I2E_TEST_WHEEL"), "it builds i2e once more; I2E_TEST_WHEEL=1 asks for that")
@unittest.skipUnless(importlib.util.find_spec("scikit_build_core"), "scikit-build-core is absent")
class Wheel(Case):
    def test_it_installs_from_a_git_url_and_finds_a_bug(self):
        pip = [sys.executable, "-m", "pip"]
        self.call(*pip, "wheel", "--no-build-isolation", "--no-index", f"git+{ROOT.as_uri()}")
        self.call(sys.executable, "-m", "venv", "--without-pip", "venv")
        self.call(*pip, "--python", "venv", "install", "--no-index", *self.tmp.glob("i2e-*-py3-none-*.whl"))
        venv = self.tmp / "venv"
        self.assertTrue((venv / "share/bash-completion/completions/i2e").is_file())
        self.assertTrue(next(venv.rglob("i2e/py.typed")))
        self.assertEqual(self.call(venv / "bin/i2e", "--version").split()[1], re.search(r"i2e-([\d.]+)-", next(self.tmp.glob("*.whl")).name)[1])
        self.find_the_target_examples_bug(venv / "bin/i2e", next(venv.rglob("share/i2e/examples")))
        self.assertIn("Violation", self.call(venv / "bin/python", "-c", "import i2e; i2e.stress(target='soc/target.toml')", code=1))
