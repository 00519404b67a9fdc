"""Programs as people write them, under the models and on the machines."""
import re

from harness import MACHINES, ROOT, Case

CASES = ROOT / "tests/cases"
MODELS = ["sc", "tso", "pso", "wmm", "wmm-d", "wmm-s"]
SUBJECTS = [("--model", name) for name in MODELS] + [("--machine", name) for name in MACHINES]


def litmus(dialect, init, threads, condition, name="t"):
    rows = [[f"P{i}" for i in range(len(threads))]]
    columns = [thread.split(";") for thread in threads]
    rows += [[column[i] if i < len(column) else "" for column in columns]
             for i in range(max(map(len, columns)))]
    return f"{dialect} {name}\n{{ {init} }}\n" + "".join(" | ".join(row) + " ;\n" for row in rows) + condition


class Programs(Case):
    def verdict(self, path, *subject):
        return re.search(r"Observation \S+ (\w+)", self.i2e("explore", path, *subject).stdout)[1]

    def test_the_cases_hold_everywhere(self):
        for name, verdict in [("aqrl-plain-access", "Never"), ("null-filtered", "Never"),
                              ("numeric-label", "Always"), ("amocas", "Never"), ("amo-byte", "Never"),
                              ("stack-fence", "Never")]:
            for subject in SUBJECTS:
                # Only these keep a dependent load after the load of its pointer.
                weak = name == "null-filtered" and subject[1] in ("wmm", "wmm-s", "ccm-vp", "hmb")
                with self.subTest(name=name, subject=subject):
                    self.assertEqual(self.verdict(CASES / f"{name}.litmus", *subject),
                                     "Sometimes" if weak else verdict)

    def test_the_cases_run_on_the_rtl(self):
        names = ["aqrl-plain-access", "amocas", "amo-byte", "stack-fence"]
        log = self.i2e("sim", *(CASES / f"{name}.litmus" for name in names), "--rtl", "all", "--runs", 100).stdout
        self.assertEqual(re.findall(r"Observation (\S+) Never", log), names)

    def test_lisa_takes_the_kernels_annotations(self):
        self.assertEqual(self.verdict(CASES / "lisa-once.litmus", "--model", "sc"), "Never")
        self.assertEqual(self.verdict(CASES / "lisa-once.litmus", "--model", "tso"), "Sometimes")
        for writer, reader, verdict in [
                ("w[once] x 1; w[release] y 1", "r[acquire] r1 y; r[plain] r2 x", "Never"),
                ("w[once] x 1; w[once] y 1", "r[acquire] r1 y; r[plain] r2 x", "Sometimes"),
                ("w[] x 1; f[wmb]; w[] y 1", "r[] r1 y; f[rmb]; r[] r2 x", "Never"),
                ("w[] x 1; f[wmb]; w[] y 1", "r[] r1 y; f[barrier]; r[] r2 x", "Sometimes")]:
            path = self.write("t.litmus", litmus("LISA", "", [writer, reader], "exists (1:r1=1 /\\ 1:r2=0)"))
            self.assertEqual(self.verdict(path, "--model", "wmm"), verdict, (writer, reader))

    def test_only_sc_runs_an_unknown_annotation(self):
        path = self.write("t.litmus", litmus("LISA", "", ["w[] x 1; f[sync-rcu]; r[odd] r1 x"], "exists 0:r1=1"))
        self.assertEqual(self.verdict(path, "--model", "sc"), "Always")
        for command in ["explore", "--model", "tso"], ["explore", "--machine", "hmb"], ["sim"]:
            done = self.i2e(*command, path, code=2)
            self.assertRegex(done.stdout + done.stderr, r"t\.litmus:5: .*annotation `sync-rcu`")


class Strays(Case):
    """P1 reads the pointer before or after P0 sets it."""

    def each(self, reader, rest, code, init="int *p=0"):
        text = litmus("RISCV", f"{init}; 0:a0=p; 0:a1=d; 0:t0=1; 1:a0=p",
                      ["sw t0,0(a1); fence w,w; sd a1,0(a0)", "ld t1,0(a0); fence r,r;" + reader], rest)
        for subject in SUBJECTS:
            with self.subTest(reader=reader, rest=rest, subject=subject):
                done = self.i2e("explore", self.write("t.litmus", text), *subject, code=code)
                yield done.stdout + done.stderr

    def test_the_filter_drops_any_access_to_nowhere(self):
        for reader in ["lw t2,0(t1)", "sw t1,0(t1); li t2,1", "amoadd.w t2,t1,(t1)",
                       "lr.w t2,(t1); sc.w t3,t2,(t1)", "L: lw t2,0(t1); beqz t2,L"]:
            for log in self.each(reader, "filter (1:t1=d) forall (1:t2=1)", 0):
                self.assertIn("Observation t Always 1 0", log)

    def test_sim_drops_such_a_run_too(self):
        for machine in MACHINES:
            for rtl in [], ["--rtl", "all"]:
                log = self.i2e("sim", CASES / "null-filtered.litmus", "--machine", machine, *rtl).stdout
                self.assertIn("Observation null-filtered Never" if machine == "ccm-d" else "Observation", log)

    def test_the_filter_drops_a_jump_to_nowhere(self):
        for log in self.each("bnez t1,L; jr t1; L: li t2,1", "filter (1:t1=d) forall (1:t2=1)", 0):
            self.assertIn("Observation t Always 1 0", log)

    def test_a_run_that_the_filter_keeps_is_refused(self):
        for reader, rest in [("lw t2,0(t1)", "exists (1:t2=0)"),
                             ("lw t2,0(t1)", "filter (d=1) exists (1:t2=0)"),
                             ("lw t2,0(t1); li t3,1", "filter (1:t3=1) exists (1:t2=0)"),
                             ("L: lw t2,0(t1); beqz t2,L", "filter (d=1) exists (1:t2=0)")]:
            for log in self.each(reader, rest, 2):
                self.assertRegex(log, r"t\.litmus:6: P1 `lw t2,0\(t1\)` accesses 0x0, which is no location")
