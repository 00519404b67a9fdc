import functools
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path

from harness import I2E, ROOT, Case, paper

STRESS = ["stress", "--instructions", "1000", "--seeds", "1..14"]
LONG_STRESS = ["stress", "--instructions", "50000", "--seeds", "1..12", "--jobs", "1"]
# One task runs and two wait, for longer than a test does.
LONG_FARM = ["farm", "--shards", 3, "--out", "night", "--sbatch=--array=0-2%1", "--",
             "stress", "--instructions", "5000", "--seeds", "1..9000"]
# What Slurm 22.05 prints.
NO_SOURCE = """sbatch: error: _establish_config_source: failed to fetch config
sbatch: fatal: Could not establish a configuration source"""
NO_CLUSTER = """sbatch: error: resolve_ctls_from_dns_srv: res_nsearch error: Unknown host
sbatch: error: fetch_config: DNS SRV lookup failed
""" + NO_SOURCE


def failing_with(message):
    return f"echo '{message}' >&2; exit 1"


def on_private_slurm(test):
    @functools.wraps(test)
    def inside(self):
        if "I2E_PRIVATE_SLURM" in os.environ:
            return test(self)
        done = subprocess.run([ROOT / "tests/farm/private-slurm", sys.executable, "-B", "-m", "unittest", self.id()],
                              env={**os.environ, "I2E_PRIVATE_SLURM": "1"}, capture_output=True, text=True)
        if done.returncode == 77:
            raise unittest.SkipTest(done.stderr)
        return self.assertEqual(done.returncode, 0, done.stderr)
    return inside


def untimed(value):
    if isinstance(value, dict):
        return {key: untimed(item) for key, item in value.items() if "second" not in key}
    return [untimed(item) for item in value] if isinstance(value, list) else value


def wait_for_results(log, count):
    deadline = time.monotonic() + 120
    while not log.exists() or log.read_bytes().count(b"\n") <= count:
        assert time.monotonic() < deadline, f"{log} does not grow"
        time.sleep(0.01)


class FarmCase(Case):
    def summary(self, folder, code=0):
        self.i2e("report", folder, "--out", self.tmp / "merged", code=code)
        return untimed(json.loads((self.tmp / "merged/summary.json").read_text()))

    def unsharded(self, command, code=0):
        shutil.rmtree(self.tmp / "whole", ignore_errors=True)
        self.i2e(*command, "--out", "whole", code=code)
        return self.summary("whole", code)

    def expect_refusal(self, environment):
        self.assertIn("--local", self.i2e("farm", "--out", "night", "--", *STRESS, env=environment, code=2).stderr)
        self.assertEqual(list((self.tmp / "night").glob("*.jsonl")), [])

    def start(self, *arguments, **options):
        run = subprocess.Popen([I2E, *map(str, arguments)], cwd=self.tmp, text=True,
                               stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
        self.addCleanup(run.communicate)
        self.addCleanup(run.kill)
        return run


class Shards(FarmCase):
    def test_shards_merge_into_the_unsharded_result(self):
        for index, (command, code) in enumerate([
                (STRESS, 0), (STRESS + ["--bug", "sb-forwards-oldest"], 1),
                (["sim", ROOT / "litmus/paper", "--runs", 20], 0), (["explore", ROOT / "litmus/paper", "--model", "wmm"], 0)]):
            for shard in range(3):
                self.i2e(*command, "--shard", f"{shard}/3", "--out", f"parts{index}", code=code)
            self.assertEqual(self.summary(f"parts{index}", code), self.unsharded(command, code))

    def test_a_shard_needs_no_folder(self):
        results = json.loads(self.i2e(*STRESS, "--shard", "1/5", "--json").stdout)["results"]
        self.assertEqual([result["seed"] for result in results], [2, 7, 12])
        for shard in ("5/5", "1", "1/0", "-1/2"):
            self.assertIn("--shard", self.i2e(*STRESS, f"--shard={shard}", code=2).stderr)

    def test_a_missing_shard_is_no_pass(self):
        self.i2e(*STRESS, "--shard", "0/2", "--out", "parts")
        self.summary("parts", code=3)

    def test_a_killed_run_keeps_what_had_finished(self):
        log = self.tmp / "night/shard-0-of-1.jsonl"
        run = self.start(*LONG_STRESS, "--out", "night")
        wait_for_results(log, 2)
        run.send_signal(signal.SIGSTOP)
        self.assertIn("another process", self.i2e(*LONG_STRESS, "--out", "night", code=2).stderr)
        run.kill()
        run.wait()
        finished = log.read_bytes()
        log.write_bytes(finished + b'{"case":11,"result":{"na')
        self.summary("night", code=3)
        self.assertIn("resuming after", self.i2e(*LONG_STRESS, "--out", "night").stderr)
        self.assertTrue(log.read_bytes().startswith(finished))
        self.assertEqual(self.summary("night"), self.unsharded(LONG_STRESS))

    def test_a_full_disk_stops_the_run_and_loses_nothing(self):
        def small_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (12000, 12000))
        self.assertIn("cannot write", self.i2e(*STRESS, "--out", "night", code=2, preexec_fn=small_disk).stderr)
        self.summary("night", code=3)
        self.assertRegex(self.i2e(*STRESS, "--out", "night").stderr, "resuming after [1-9]")
        self.assertEqual(self.summary("night"), self.unsharded(STRESS))

    def test_a_crash_of_i2e_leaves_that_seed_not_decided(self):
        run = self.start(*LONG_STRESS, "--out", "night")
        wait_for_results(self.tmp / "night/shard-0-of-1.jsonl", 1)
        worker = int(Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()[0])
        os.kill(worker, signal.SIGSEGV)
        out = run.stdout.read()
        self.assertEqual(run.wait(), 3)
        self.assertIn("11 passed, 1 not decided", out)
        self.assertRegex(out, r"seed (\d+): .*i2e itself crashed.*signal 11.*\n  replay: i2e stress .* --seeds \1\.\.\1")

    def test_a_failure_that_was_not_saved_is_saved_on_resuming(self):
        command = STRESS[:-1] + ["1..2", "--bug", "sb-forwards-oldest", "--out", "night"]
        self.i2e(*command, code=1)
        shutil.rmtree(self.tmp / "night/failures/seed-2")
        self.i2e(*command, code=1)
        self.i2e("replay", "night/failures/seed-2", code=1)

    def test_other_options_are_refused_and_a_changed_test_runs_again(self):
        test = Path(shutil.copy(paper("dekker"), self.tmp))
        self.i2e("explore", test, "--model", "wmm", "--out", "night")
        self.assertIn("other options", self.i2e("explore", test, "--model", "sc", "--out", "night", code=2).stderr)
        test.write_text(test.read_text().replace("f[commit]", ""))
        done = self.i2e("explore", test, "--model", "wmm", "--out", "night")
        self.assertIn("starts again", done.stderr)
        self.assertIn("Observation dekker Sometimes", done.stdout)


class WithoutSlurm(FarmCase):
    def with_sbatch(self, script):
        (self.tmp / "bin").mkdir(exist_ok=True)
        (self.tmp / "bin/sh").unlink(missing_ok=True)
        (self.tmp / "bin/sh").symlink_to("/bin/sh")
        if script:
            self.write("bin/sbatch", f"#!/bin/sh\n{script}\n").chmod(0o755)
        return {"PATH": str(self.tmp / "bin")}

    def test_the_same_shards_run_here(self):
        folder = "it's 100% $odd"
        for script in (None, failing_with(NO_CLUSTER)):
            shutil.rmtree(self.tmp / folder, ignore_errors=True)
            self.i2e("farm", "--shards", 3, "--out", folder, "--", *STRESS, env=self.with_sbatch(script))
            merged = untimed(json.loads((self.tmp / folder / "report/summary.json").read_text()))
            self.assertEqual(merged, self.unsharded(STRESS))

    def test_a_cluster_that_does_not_answer_is_no_reason_to_run_here(self):
        for script, settings in [(None, {"SLURM_CONF": "slurm.conf"}),
                                 (failing_with(NO_CLUSTER), {"SLURM_CONF": "missing.conf"}),
                                 (failing_with(NO_CLUSTER.replace("Unknown host", "Host name lookup failure")), {}),
                                 (failing_with(NO_SOURCE), {}),
                                 (failing_with("sbatch: fatal: Unable to process configuration file"), {})]:
            self.expect_refusal({**self.with_sbatch(script), **settings})

    def test_a_job_that_is_interrupted_while_it_is_submitted_is_cancelled(self):
        sleep = shutil.which("sleep")
        environment = self.with_sbatch(f"kill -TERM $PPID; {sleep} 0.3; echo welcome; echo '77;far'; exec {sleep} 60")
        self.write("bin/scancel", '#!/bin/sh\necho "$@" >cancelled\n').chmod(0o755)
        done = self.i2e("farm", "--out", "night", "--", *STRESS, env=environment, code=-signal.SIGTERM)
        self.assertIn("Cancelled Slurm job 77", done.stderr)
        self.assertEqual((self.tmp / "cancelled").read_text(), "77 --clusters=far\n")

    def test_a_refused_submission_runs_nothing(self):
        environment = self.with_sbatch('echo "sbatch: error: invalid partition in $*" >&2; exit 1')
        done = self.i2e("farm", "--out", "night", "--sbatch=--partition=a,b", "--", *STRESS, env=environment, code=2)
        self.assertRegex(done.stderr, "invalid partition.*--array=0-3.* --partition=a,b ")
        self.assertEqual(list((self.tmp / "night").glob("*.jsonl")), [])

    def test_a_bad_command_is_refused_before_it_is_submitted(self):
        for command, cause in [(["stress", "--cores", "99"], "--cores"), (["bugs"], "bugs"), (["stress", "--out=x"], "--out")]:
            self.assertIn(cause, self.i2e("farm", "--local", "--out", "night", "--", *command, code=2).stderr)

    def test_another_scheduler_can_run_the_script(self):
        self.i2e("farm", "--prepare", "--shards", 2, "--out", "night", "--", *STRESS)
        for shard in "01":
            subprocess.run([self.tmp / "night/shard.sh", shard], cwd="/", check=True, capture_output=True)
        self.assertEqual(self.summary("night"), self.unsharded(STRESS))


class OnSlurm(FarmCase):
    @on_private_slurm
    def test_an_interrupt_leaves_no_task(self):
        def queue():
            return subprocess.check_output(["squeue", "--noheader", "--format=%F"], text=True).split()

        for interrupt in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            shutil.rmtree(self.tmp / "night", ignore_errors=True)
            run = self.start(*LONG_FARM, start_new_session=True,
                             preexec_fn=functools.partial(signal.signal, interrupt, signal.SIG_DFL))
            job = next(found[1] for line in run.stdout if (found := re.search(r"Slurm job (\d+)", line)))
            wait_for_results(self.tmp / "night/shard-0-of-3.jsonl", 1)
            self.assertEqual(set(queue()), {job})
            os.killpg(run.pid, interrupt)
            self.assertEqual(run.wait(), -interrupt)
            self.assertEqual(queue(), [])

    @on_private_slurm
    def test_a_broken_cluster_runs_nothing_here(self):
        self.expect_refusal({**os.environ, "SLURM_CONF": str(self.write("slurm.conf", "NoSuchKey=1\n"))})

    @on_private_slurm
    def test_a_cancelled_task_is_reported_and_resumes(self):
        command = ["stress", "--instructions", "60000", "--seeds", "1..48"]
        farm = ["farm", "--shards", 4, "--out", "night", "--", *command]
        run = self.start(*farm)
        log = self.tmp / "night/shard-1-of-4.jsonl"
        wait_for_results(log, 1)
        array = subprocess.check_output(["squeue", "--noheader", "--format=%F"], text=True).split()[0]
        subprocess.run(["scancel", f"{array}_1"], check=True)
        out = run.stdout.read()
        self.assertEqual(run.wait(), 3, out)
        finished = log.read_bytes()
        self.assertLess(finished.count(b"\n"), 13)

        self.assertIn("Slurm", self.i2e(*farm).stderr)
        self.assertTrue(log.read_bytes().startswith(finished))
        merged = untimed(json.loads((self.tmp / "night/report/summary.json").read_text()))
        self.assertEqual(merged, self.unsharded(command))
