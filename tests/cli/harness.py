"""What the tests of the command line share."""
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
I2E = os.environ.get("I2E", str(ROOT / "build/i2e"))
SHARED = Path(os.environ.get("I2E_SHARED_DIR", ROOT.parent / "shared"))
CORPUS = Path(os.environ.get("I2E_CORPUS_DIR", ROOT / "build/tests/corpus"))
STORED = ROOT / "tests/stored/47c18a3"
MACHINES = ["ccm-vp", "ccm-d", "hmb"]

NO_PLATFORM = "this i2e has no platform"
HAS_PLATFORM = NO_PLATFORM not in subprocess.run([I2E, "bugs"], capture_output=True, text=True).stderr

needs_platform = unittest.skipUnless(HAS_PLATFORM, NO_PLATFORM)
needs_binutils = unittest.skipUnless(shutil.which("riscv64-linux-gnu-as"), "binutils for RISC-V are absent")
needs_corpus = unittest.skipUnless(CORPUS.is_dir(), "the public corpus is absent")


def paper(name):
    return ROOT / "litmus/paper" / f"{name}.litmus"


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.tmp = Path(folder.name)

    def write(self, name, text):
        path = self.tmp / name
        path.write_text(text)
        return path

    def i2e(self, *arguments, code=0, **options):
        done = subprocess.run([I2E, *map(str, arguments)], capture_output=True, text=True,
                              cwd=self.tmp, timeout=600, **options)
        if not HAS_PLATFORM and NO_PLATFORM in done.stderr:
            self.skipTest(NO_PLATFORM)
        self.assertEqual(done.returncode, code, done.stdout[-3000:] + done.stderr[-3000:])
        return done

    def replay(self, report, code=1):
        """Runs the command that a report ends with."""
        words = shlex.split(report.split("replay: ")[1].splitlines()[0])
        self.assertEqual(words[0], "i2e")
        return self.i2e(*words[1:], code=code)

    def check_corpus(self, *arguments):
        done = subprocess.run([sys.executable, SHARED / "tools/check-corpus", "--i2e", I2E, *arguments],
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout[-3000:] + done.stderr[-3000:])
        return done.stdout
