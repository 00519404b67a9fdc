"""The whole route of a target: on the example's RTL, on broken commands, and on QEMU."""
import json
import os
import re
import select
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import I2E, ROOT, STORED, Case, needs_binutils

EXAMPLE = ROOT / "tb/examples/target"
RISCV = ROOT / "litmus/riscv"
SB = """RISCV SB
{ 0:x5=1; 0:x6=x; 0:x8=y; 1:x5=1; 1:x6=y; 1:x8=x; }
 P0          | P1          ;
 sw x5,0(x6) | sw x5,0(x6) ;
 FENCE       | FENCE       ;
 lw x7,0(x8) | lw x7,0(x8) ;
exists (0:x7=0 /\\ 1:x7=0)
"""
HANGS = """RISCV hangs
{ 0:x6=x; 0:x8=y; 1:x6=y; }
 P0               | P1          ;
 sw x0,0(x8)      | sw x0,0(x6) ;
 sw x0,0(x8)      |             ;
 sc.w x7,x0,0(x6) |             ;
exists (0:x7=0)
"""

needs_qemu = unittest.skipUnless(shutil.which("qemu-system-riscv64") and shutil.which("qemu-riscv64"), "QEMU is absent")


class TargetCase(Case):
    def results(self, *arguments, code=0):
        return json.loads(self.i2e(*arguments, "--json", code=code).stdout)["results"]

    def assemble(self, source):
        """Follows the commands at the head of the file, and returns the flat binary."""
        shutil.copy(source, self.tmp / "THIS.S")
        for line in re.findall(r"^/\* (riscv64.*) \*/", source.read_text(), re.M) + ["riscv64-linux-gnu-objcopy -O binary this.elf this.bin"]:
            subprocess.run(line.split(), cwd=self.tmp, check=True, capture_output=True)
        return (self.tmp / "this.bin").read_bytes()


class OnRtl(TargetCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.example = Path(shutil.copytree(EXAMPLE, Path(folder.name) / "example", ignore=shutil.ignore_patterns("obj_dir")))
        subprocess.run(["make", "-C", cls.example], check=True, capture_output=True)
        cls.bench = str(cls.example / "obj_dir/Vtoy_system")

    def target(self, *words, script=None, name="t.toml", **keys):
        """The example with more words in its command, or inside a shell script that has it as "$@"."""
        command = [self.bench, "+hex={hex}", "+seed={seed}", *words]
        values = dict(re.findall(r"^(\w+) = (.*)", (EXAMPLE / "toy.toml").read_text(), re.M))
        values.update({"timeout": 500, "command": json.dumps(["sh", "-c", script, "sh", *command] if script else command), **keys})
        return self.write(name, "".join(f"{key} = {value}\n" for key, value in values.items() if value is not None))

    def sb(self, fence=""):
        return self.write(f"sb{len(fence)}.litmus", SB.replace("FENCE", fence))

    def test_a_correct_system_passes_and_shows_every_order(self):
        out = self.i2e("stress", "--target", self.target()).stdout
        self.assertIn("of 148 bins; holes: weaker-than/ztso\n", out)
        self.i2e("stress", "--target", self.target(), "--seeds", "1..3", "--model", "ztso")
        self.i2e("stress", "--target", self.target(), "--seeds", "1..3", "--model", "tso")
        self.assertIn("no execution of sc", self.i2e("stress", "--target", self.target(), "--model", "sc", "--no-shrink", code=1).stdout)

    def test_a_failure_that_the_second_release_saved_replays(self):
        self.target("+bug=fence", name="toy-bug.toml")
        self.assertIn("no execution of rvwmo", self.i2e("replay", STORED / "target", code=1).stdout)

    def test_shards_and_a_farm_give_the_results_of_one_run(self):
        stress = ["stress", "--target", self.target(), "--seeds", "1..4"]
        whole = [one["coverage"] for one in self.results(*stress)]
        self.assertEqual([one["coverage"] for one in self.results(*stress, "--shard", "1/2")], whole[1::2])
        self.i2e("farm", "--local", "--shards", 2, "--out", "night", "--", *stress)
        self.assertIn("order/W-fence.w.r-R", (self.tmp / "night/report/index.html").read_text())

    def test_a_bug_ends_as_a_litmus_test_a_rule_and_a_program(self):
        buggy = self.target("+bug=fence", name="it's {elf} $x.toml")
        failure = next(one for one in self.results("stress", "--target", buggy, "--seeds", "1..8", "--out", "found", code=1)
                       if one["status"] == "failed")
        self.assertLessEqual(failure["shrunk_size"], 8)
        self.assertIn("ppo rule 4: a fence orders them; fence w,r", failure["explanation"])
        folder = self.tmp / f"found/failures/seed-{failure['seed']}"
        self.assertEqual({path.name for path in folder.iterdir()},
                         {"test.litmus", "script.json", "failure.json", "explanation.txt", "events.trace", "picture.dot", "reproducer.S"})
        self.assertIn(" Never ", self.i2e("explore", folder / "test.litmus", "--model", "rvwmo").stdout)
        report = self.i2e("replay", folder, code=1).stdout
        self.assertIn(failure["explanation"], report)
        self.replay(report)
        self.i2e("replay", folder, "--target", self.target())
        self.i2e("stress", "--target", buggy, "--seeds", "1..6", "--without", "fence.w.r")
        if not shutil.which("riscv64-linux-gnu-as"):
            return
        image = self.assemble(folder / "reproducer.S")
        self.write("this.hex", "".join(image[at:at + 4][::-1].hex() + "\n" for at in range(0, len(image), 4)))
        for words, verdict in [(["+bug=fence"], "FAIL"), ([], "PASS")]:
            said = subprocess.run([self.bench, "+hex=this.hex", *words], cwd=self.tmp, capture_output=True, text=True).stdout
            self.assertEqual(said.splitlines()[0], verdict)

    def test_litmus_tests_share_an_image_and_print_a_log(self):
        counted = self.target(script='echo >> starts; exec "$@"')
        done = self.i2e("sim", self.sb(), self.sb("fence w,r"), RISCV, "--target", counted, "--runs", 200, "--jobs", 1)
        self.assertRegex(done.stdout, r"(?s)Observation SB Sometimes.*Observation SB Never 0 200.*Observation riscv-spin-lock Never")
        self.assertLessEqual(len((self.tmp / "starts").read_text()), 2)
        self.replay(self.i2e("sim", self.sb("fence w,r"), "--target", self.target("+bug=fence"), code=1).stdout)

    def test_a_test_that_loops_is_held_to_the_models_states(self):
        loops = self.write("loops.litmus", SB.replace("FENCE", "L: bne x0,x0,L"))
        self.i2e("sim", loops, "--target", self.target())
        self.assertIn("a state that sc forbids\n  0:x7=0; 1:x7=0;", self.i2e("sim", loops, "--target", self.target(), "--model", "sc", code=1).stdout)

    def test_results_come_by_signature(self):
        target = self.target("+bug=fence", "+signature={signature}", uart=None)
        self.assertEqual([one["status"] for one in self.results("sim", self.sb(), self.sb("fence w,r"), "--target", target, code=1)], ["ok", "failed"])
        for edit in ("/^21653269$/{n;n;n;n;n;n;n;n;s/.*/00000007/}", "/^21653269$/{n;n;n;n;n;n;n;n;d}"):
            damaged = self.target("+signature={signature}", uart=None, script=f'"$@"; sed -i \'{edit}\' "${{4#*=}}"')
            self.assertEqual(self.results("sim", self.sb(), "--target", damaged, code=2)[0]["cause"], "garbled-output")

    def test_images_are_written_and_their_outputs_judged_later(self):
        target = self.target(command=None)
        self.assertIn("'command' is missing", self.i2e("stress", "--target", target, code=2).stderr)
        for command in (["stress", "--seeds", "1..12"], ["sim", self.sb(), self.sb("fence w,r")]):
            shutil.rmtree(self.tmp / "images", ignore_errors=True)
            done = self.i2e(*command, "--target", target, "--images", "images")
            self.assertNotIn("passed", done.stdout + done.stderr)
            judge = [*command, "--target", target, "--outputs", "images"]
            self.assertIn("no output of i2e-", self.i2e(*judge, code=3).stdout)
            # The second log adds to the first.
            for name, words, code in [("good", [], 0), ("bad", ["+bug=fence"], 1)]:
                said = b"".join(subprocess.run([self.bench, f"+hex={image}", *words], capture_output=True).stdout
                                for image in sorted((self.tmp / "images").glob("*.hex")))
                (self.tmp / f"images/{name}.log").write_bytes(said.replace(b"\n", b"\r\n[console] "))
                self.i2e(*judge, code=code)

    def test_a_hang_is_a_finding_and_loses_no_other_test(self):
        # These three take the system a few milliseconds.
        tests = [self.sb(), self.write("hangs.litmus", HANGS), self.sb("fence w,r")]
        results = self.results("sim", *tests, "--target", self.target("+bug=hang", timeout=10), "--runs", 32, code=1)
        self.assertEqual([one["cause"] for one in results], ["", "hang", ""])

    def test_a_bad_command_is_no_memory_bug_and_no_pass(self):
        for script, cause in [('"$@"; exit 7', "command-failed"), ('"$@" | head -n 7; kill -SEGV $$', "command-failed"),
                              ('"$@" | head -n 6', "no-results"), ("echo hello", "no-results"),
                              ('"$@" | sed 6d', "garbled-output"), ('"$@" | sed "6s/.//30"', "garbled-output"),
                              ('"$@" | sed "6s/./&cycle 5\\n/30"', "garbled-output"), ('"$@" | tr "#" "$"', "garbled-output")]:
            results = self.results("stress", "--target", self.target(script=script), "--seeds", 1, code=2)
            self.assertEqual(results[0]["cause"], cause, script)
        self.i2e("stress", "--target", self.target(script='echo "~~~ {banner} ~"; "$@"; echo bye >&2'), "--seeds", 1)
        self.assertIn("cannot start gone: No such file", self.i2e("stress", "--target", self.target(command='["gone", "{elf}"]'), code=2).stderr)

    def test_a_trap_is_reported_with_its_cause(self):
        multiplies = self.write("mul.litmus", SB.replace("FENCE", "mul x9,x5,x5"))
        self.assertIn("mul.litmus:5: P0, `mul x9,x5,x5`: the target cannot run mul", self.i2e("sim", multiplies, "--target", self.target(), code=2).stderr)
        done = self.i2e("sim", multiplies, self.sb(), "--target", self.target(isa='"rv32ima"'), code=2)
        self.assertIn("a mul: mcause 2 (illegal instruction", done.stderr)
        self.assertIn("Observation SB Sometimes", done.stdout)

    def test_a_spare_hart_is_parked(self):
        self.i2e("stress", "--target", self.target(), "--cores", 1, "--seeds", "1..4")
        self.assertIn("has 2 harts", self.i2e("stress", "--target", self.target(), "--cores", 3, code=2).stderr)

    def test_harts_that_take_turns_decide_nothing(self):
        self.assertIn("at the same time in only 0 of", self.i2e("stress", "--target", self.target("+in_turn"), "--seeds", 1,
                                                                "--instructions", 400, code=3).stdout)

    def test_no_process_outlives_a_time_out_or_i2e(self):
        os.mkfifo(self.tmp / "alive")
        script = "(echo; exec sleep 1000) > alive & wait"
        for timeout in (2, 500):
            with subprocess.Popen([I2E, "stress", "--target", self.target(script=script, timeout=timeout), "--seeds", "1"],
                                  stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run, \
                    open(os.open(self.tmp / "alive", os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as alive:
                if timeout == 2:
                    self.assertIn("does not finish even a program with no race", run.communicate()[1])
                    self.assertEqual(run.returncode, 2)
                else:
                    select.select([alive], [], [])
                    run.kill()
                # The pipe ends once its last writer has.
                os.set_blocking(alive.fileno(), True)
                self.assertEqual(alive.read().strip(), b"")


class Images(TargetCase):
    @needs_binutils
    def test_the_assembly_is_the_image(self):
        wide = self.write("wide.toml", 'isa = "rv64g_zabha_zacas_zalasr"\nharts = 3\nram_base = 0x100000080\nram_size = 0x100000\n'
                          "uart = 0x1000\nuart_status = 0x1005\nuart_ready = 32\n")
        silent = self.write("silent.toml", 'isa = "rv32ima"\nharts = 3\nram_base = 0x80000000\nram_size = 0x100000\n')
        for number, target in enumerate(["qemu-rv32", "qemu-rv64", "qemu-linux-rv64", wide, silent]):
            self.i2e("stress", "--target", target, "--seeds", "1..2", "--images", number)
            self.i2e("sim", RISCV, "--target", target, "--images", number, "--runs", 50)
            sources = list((self.tmp / str(number)).glob("*.S"))
            self.assertGreaterEqual(len(sources), 3)
            for source in sources:
                self.assertIn((ROOT / "sc_src/i2e/target/runtime/meet.S").read_text(), source.read_text())
                self.assertEqual(self.assemble(source), source.with_suffix(".bin").read_bytes())
                subprocess.run(["riscv64-linux-gnu-objcopy", "-O", "binary", source.with_suffix(".elf"), self.tmp / "flat"], check=True)
                self.assertEqual((self.tmp / "flat").read_bytes(), source.with_suffix(".bin").read_bytes())

    def test_options_that_do_not_fit_are_named(self):
        for options, cause in [(["--target", "qemu-arm"], "qemu-linux-rv64"), (["--target", "qemu-rv64", "--bug", "x"], "--bug is for"),
                               (["--images", "x"], "need --target"), (["--without", "amoo"], "amoor"),
                               (["--target", "qemu-rv64", "--images", "x", "--out", "y"], "no results")]:
            self.assertIn(cause, self.i2e("stress", *options, code=2).stderr)

    @needs_qemu
    def test_qemu_runs_them(self):
        for target in ("qemu-rv64", "qemu-rv32", "qemu-linux-rv64"):
            self.i2e("stress", "--target", target, "--cores", 1, "--seeds", "1..3")
            # Whether the harts race is up to the host.
            done = subprocess.run([I2E, "sim", RISCV, "--target", target, "--runs", "20", "--json"], capture_output=True, text=True)
            self.assertEqual({(one["cause"] or "hardly-raced", one["runs"]) for one in json.loads(done.stdout)["results"]}, {("hardly-raced", 20)})
