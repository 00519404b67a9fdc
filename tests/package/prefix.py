"""What the tests of the installed package share."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("I2E_BUILD", ROOT / "build"))
PREFIX = BUILD / "tests/package/prefix"
CMAKE = os.environ.get("CMAKE", "cmake")


def installed(name):
    return next(PREFIX.rglob(name))


def needs(*tools):
    absent = [tool for tool in tools if not shutil.which(tool)]
    return unittest.skipIf(absent, f"{', '.join(absent)} is absent")


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.tmp = Path(folder.name)
        self.env = dict(os.environ, PATH=f"{PREFIX / 'bin'}:{os.environ['PATH']}")
        self.env["PKG_CONFIG_PATH"] = ":".join(map(str, PREFIX.rglob("pkgconfig")))

    def call(self, *command, code=0):
        done = subprocess.run(list(map(str, command)), cwd=self.tmp, env=self.env, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=1100)
        self.assertEqual(done.returncode, code, done.stdout[-4000:])
        return done.stdout

    def configure(self, source, *options, code=0):
        return self.call(CMAKE, "-G", "Ninja", "-S", source, "-B", ".",
                         f"-DCMAKE_PREFIX_PATH={PREFIX}", *options, code=code)

    def copy_example(self, name):
        shutil.copytree(installed("examples") / name, self.tmp, dirs_exist_ok=True)

    def copy_harts_and_enter(self, name):
        """For an example that takes its design from the one for RVFI."""
        for one in "rvfi", name:
            shutil.copytree(installed("examples") / one, self.tmp / one)
        self.tmp /= name

    def find_the_target_examples_bug(self, program, examples):
        self.call(program, "target", examples / "target/systems.f", "--top", "axi_system", "--tie", "bug=1",
                  "--isa", "rv32ia", "--harts", 2, "--ram", "0x40000000:0x100000", "--out", "soc")
        self.assertIn("fence w,r", self.call(program, "stress", "--target", "soc/target.toml", code=1))
