"""Installs the build, moves the prefix, and uses it as an outside project would."""
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from prefix import BUILD, CMAKE, HERE, PREFIX, ROOT, Case, installed, needs


class Install(Case):
    def test_nothing_in_the_package_names_a_place(self):
        shutil.rmtree(PREFIX, ignore_errors=True)
        self.call(CMAKE, "--install", BUILD, "--prefix", self.tmp / "first")
        shutil.move(self.tmp / "first", PREFIX)
        for path in [installed("i2e.pc"), *PREFIX.rglob("*.cmake")]:
            for place in ROOT, BUILD, self.tmp:
                self.assertNotIn(f"{place}/", path.read_text(), path)


class Scoreboard(Case):
    def expect_verdicts(self):
        self.call("./consumer", "wmm")
        self.assertIn("tso forbids this", self.call("./consumer", "tso", code=1))
        self.assertIn("no model is called 'arm'", self.call("./consumer", "arm", code=2))

    def test_it_needs_only_the_c_library(self):
        dynamic = self.call("readelf", "--dynamic", installed("libi2e_scoreboard.so"))
        self.assertRegex(dynamic, r"SONAME.*\[libi2e_scoreboard\.so\.0\]")
        needed = re.findall(r"NEEDED.*\[(.*)\]", dynamic)
        self.assertIn("libc.so.6", needed)
        self.assertEqual([n for n in needed if not re.match(r"libc\.|libm\.|ld-", n)], [])

    def test_it_exports_what_the_header_and_the_dpi_package_declare(self):
        declared = re.findall(r"^\w.* (i2e_\w+)\(", installed("i2e/scoreboard.hpp")
                              .with_suffix(".h").read_text(), re.MULTILINE)
        declared += re.findall(r'"DPI-C".* (i2e_\w+)\(', installed("i2e_dpi_pkg.sv").read_text())
        symbols = self.call("nm", "-D", "--defined-only", installed("libi2e_scoreboard.so"))
        self.assertCountEqual(re.findall(r" [^A] ([^@\s]+)", symbols), declared)

    def test_c99_and_cxx11_through_pkg_config(self):
        flags = self.call("pkg-config", "--cflags", "--libs", "i2e").split()
        strict = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
        self.call(os.environ.get("CC", "cc"), "-std=c99", *strict, HERE / "consumer/consumer.c",
                  *flags, "-o", "consumer")
        self.env["LD_LIBRARY_PATH"] = self.call("pkg-config", "--variable=libdir", "i2e").strip()
        self.expect_verdicts()
        (self.tmp / "user.cpp").write_text("#include <i2e/scoreboard.hpp>\n")
        self.call(os.environ.get("CXX", "c++"), "-std=c++11", *strict, "-fsyntax-only", "user.cpp",
                  flags[0])

    def test_find_package_without_systemc(self):
        self.configure(HERE / "consumer", f"-DSYSTEMC_HOME={self.tmp}")
        self.call("ninja")
        self.expect_verdicts()
        refusal = self.configure(HERE / "consumer", "-DMORE_COMPONENTS=platform", code=1)
        self.assertIn("SYSTEMC", refusal)

    def test_find_package_through_a_link_and_with_the_build_on_the_path(self):
        root = self.tmp / "root"
        root.mkdir()
        libdir = installed("i2e-config.cmake").relative_to(PREFIX).parts[0]
        (root / libdir).symlink_to(PREFIX / libdir)
        (root / "bin").mkdir()
        self.env["PATH"] = f"{BUILD}:{root / 'bin'}:{os.environ['PATH']}"
        self.configure(HERE / "consumer", "-DCMAKE_PREFIX_PATH=")
        self.assertIn(f"i2e_DIR:PATH={root}", (self.tmp / "CMakeCache.txt").read_text())
        self.call("ninja")
        self.expect_verdicts()

    def test_fetch_content_and_install_with_fmt_alone(self):
        absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON"
                  for name in ("CLI11", "nlohmann_json", "verilator", "ZLIB")]
        self.configure(HERE / "consumer", f"-DI2E_SOURCE={ROOT}", f"-DSYSTEMC_HOME={self.tmp}",
                       "-DI2E_PROGRAM=OFF", "-DI2E_INSTALL=ON", *absent)
        self.call("ninja", "consumer")
        self.expect_verdicts()

        alone = self.tmp / "alone"
        self.call(CMAKE, "--install", ".", "--prefix", alone)
        self.assertFalse((alone / "bin").exists())
        self.tmp /= "second"
        self.tmp.mkdir()
        self.configure(HERE / "consumer", f"-DCMAKE_PREFIX_PATH={alone}")
        self.call("ninja")
        self.expect_verdicts()
        self.assertIn(str(alone), self.call("ldd", "consumer"))


class Program(Case):
    def test_it_simulates_from_the_prefix(self):
        log = self.call("i2e", "sim", installed("dekker.litmus"), "--rtl", "all", "--runs", 20)
        self.assertIn("Observation dekker Never", log)
        dynamic = self.call("readelf", "--dynamic", "--wide", PREFIX / "bin/i2e")
        # conda's compiler adds the folder of its own C++ library, which the program needs.
        self.assertNotIn(str(BUILD), dynamic.replace(str(BUILD / "tools/lib"), ""))


class VerilatorExample(Case):
    def test_passes_and_catches_its_bug(self):
        self.copy_example("verilator")
        for seed in 1, 2, 3:
            self.assertRegex(self.call("make", f"ARGS=+seed={seed} +trace={seed}.trace"),
                             rf"seed {seed}\nPASS: tso allows all \d{{5}} events")
        self.assertNotEqual((self.tmp / "1.trace").read_text(), (self.tmp / "2.trace").read_text())
        self.call("i2e", "check", "1.trace", "--model", "tso")
        self.assertIn("store-not-performed", self.call("make", "ARGS=+model=sc", code=2))

        failures = [self.call("make", "ARGS=+seed=7 +bug +trace=bug.trace", code=2) for _ in "12"]
        self.assertIn("missed-own-store", failures[0])
        self.assertEqual(failures[0], failures[1])
        line = re.search(r"at: +event (\d+)", failures[0])[1]
        self.assertIn(f"bug.trace:{line}:",
                      self.call("i2e", "check", "bug.trace", "--model", "tso", code=1))


class RvfiExample(Case):
    def test_passes_and_catches_its_bug(self):
        self.copy_example("rvfi")
        self.assertRegex(self.call("make"), r"PASS: \d{4} of \d{4} reads saw another core's write.*\n(?!warning)")
        self.assertRegex(self.call("make", "ARGS=+bug", code=2), r"ppo rule 4: .*fence rw,rw")


class UvmExample(Case):
    @unittest.skipUnless(os.environ.get("UVM_HOME"), "UVM_HOME is not set")
    def test_passes_and_catches_its_bug(self):
        if float(self.call("verilator", "--version").split()[1]) < 5.052:
            self.skipTest("this Verilator is too old for UVM")
        self.copy_harts_and_enter("uvm")
        self.assertRegex(self.call("make"), r"UVM_INFO.*I2E/PASS\] \d{3,} of \d+ reads saw another")
        self.assertRegex(self.call("make", "ARGS=+bug", code=2), r"(?s)UVM_ERROR[^\n]*I2E/VIOLATION.*ppo rule 4: .*fence rw,rw")
        self.assertRegex(self.call("make", "ARGS=+idle", code=2), r"UVM_ERROR.*I2E/BAD_INPUT")
        self.assertRegex(self.call("make", "ARGS=+gap", code=2), r"UVM_ERROR.*I2E/UNDECIDED")
        self.assertRegex(self.call("make", "ARGS=+model=arm", code=2), r"UVM_FATAL.*no model is called 'arm'")


class Completion(Case):
    def complete(self, *words):
        script = f'source "$0"; COMP_WORDS=("$@"); COMP_CWORD={len(words)}; _i2e i2e "${{@: -1}}" "${{@: -2:1}}"; echo "${{COMPREPLY[*]}}"'
        return self.call("bash", "-c", script, installed("completions") / "i2e", "i2e", *words).split()

    def test_commands_options_and_choices(self):
        self.assertEqual(self.complete("s"), ["sim", "stress", "shrink"])
        self.assertEqual(self.complete("stress", "--t"), ["--target", "--topology", "--time", "--triage"])
        self.assertEqual(self.complete("stress", "--j"), ["--jobs", "--json"])
        self.assertEqual(self.complete("stress", "--machine", "c"), ["ccm-vp", "ccm-d"])
        self.assertEqual(self.complete("stress", "--out", ""), [])


class Archive(Case):
    def test_it_needs_only_an_old_c_library_and_finds_a_bug_from_anywhere(self):
        self.call(Path(CMAKE).with_name("cpack"), "-G", "TGZ", "--config", BUILD / "CPackConfig.cmake", "-B", ".")
        self.call("tar", "-xf", *self.tmp.glob("*.tar.gz"))
        place = next(self.tmp.glob("i2e-*/bin")).parent.rename(self.tmp / "some place")
        for binary in place / "bin/i2e", next(place.rglob("libi2e_scoreboard.so")):
            text = self.call("readelf", "--dynamic", "--version-info", "--wide", binary)
            self.assertEqual([one for one in re.findall(r"NEEDED.*\[(.*)\]", text) if not re.match(r"lib(c|m|dl|rt|pthread)\.|ld-", one)], [])
            self.assertLessEqual(max(map(int, re.findall(r"GLIBC_2\.(\d+)", text))), 28)
            self.assertNotIn(str(BUILD), text)
        self.assertTrue((place / "share/bash-completion/completions/i2e").is_file())
        self.find_the_target_examples_bug(place / "bin/i2e", place / "share/i2e/examples")


class Monitor(Case):
    def setUp(self):
        super().setUp()
        self.copy_example("verilator")
        shutil.copy(HERE / "monitor/bench.sv", self.tmp)

    def test_lanes_and_ports_give_the_order(self):
        self.expect_order()
        self.assertIn("no scoreboard is shared as 'cluster'", self.call("make", "ARGS=+unshared", code=2))

    def test_the_monitor_with_a_port_needs_only_the_package(self):
        makefile, bench = self.tmp / "Makefile", self.tmp / "bench.sv"
        makefile.write_text(makefile.read_text().replace("i2e_event_monitor.sv toy_core.sv toy_probe.sv", "i2e_monitor.sv"))
        bench.write_text("`define HANDLE_ON_A_PORT\n" + bench.read_text())
        self.expect_order()

    def test_no_other_module_has_a_chandle_port(self):
        ports = [path.name for path in PREFIX.rglob("*.sv")
                 if re.search(r"\b(input|output|inout|ref)\s+(var\s+)?chandle\b", path.read_text())]
        self.assertEqual(ports, ["i2e_monitor.sv"])

    def expect_order(self):
        self.assertIn("status 0: \n", self.call("make"))
        self.assertRegex(self.call("make", "ARGS=+swap"), r"status 1: .*core 2 loads 0 \(initial\)")
        self.assertRegex(self.call("make", "ARGS=+ports"), r"status 1: .*core 3 loads 2 .*\n.*pc 0x80")


@needs("iverilog")
class IcarusExample(Case):
    def test_passes_and_catches_its_bug(self):
        self.copy_example("icarus")
        traces = []
        for seed in 1, 2, 1:
            self.assertIn(f"seed {seed}\n", self.call("make", f"ARGS=+seed={seed}"))
            traces.append((self.tmp / "run.trace").read_text())
        self.assertTrue(traces[0] == traces[2] != traces[1])
        self.assertIn("no invalidation buffer", self.call("make", "MODEL=tso", code=2))
        self.assertRegex(self.call("make", "ARGS=+bug", code=2), r"(?s)run\.trace:\d+:.*WMM-Rec")


class TlmExample(Case):
    def test_passes_and_catches_its_bug(self):
        self.configure(installed("examples") / "tlm", "-DCMAKE_CXX_FLAGS=-Wall -Werror")
        self.call("ninja")
        for name, verdict in [("dekker", "Never"), ("dekker-no-fences", "Sometimes"),
                              ("riscv-amo-counter", ""), ("riscv-lr-sc-counter", "")]:
            for rtl in [], ["--rtl"]:
                log = self.call("./own_memory", installed(f"{name}.litmus"), *rtl)
                self.assertIn(f"Observation {name} {verdict}", log)

        buggy = ["./own_memory", installed("dekker.litmus"), "--bug"]
        failure = re.search(r"(?s)stale-after-reconcile with --seed (\d+).*", self.call(*buggy, code=1))
        self.assertIn(failure[0], self.call(*buggy, "--seed", failure[1], code=1))


class Released(Case):
    """Programs written against the first release build and run unchanged."""

    COMMIT = "a023c9f"
    CONSUMER = "tests/library/consumer"

    def take(self, folder):
        archive = subprocess.run(["git", "-C", ROOT, "archive", f"{self.COMMIT}:{folder}"], capture_output=True)
        if archive.returncode:
            self.skipTest("this checkout lacks the project's history")
        subprocess.run(["tar", "-x", "-C", self.tmp], input=archive.stdout, check=True)

    def test_the_c_consumer(self):
        self.take(self.CONSUMER)
        self.configure(self.tmp)
        self.call("ninja")
        Scoreboard.expect_verdicts(self)

    @needs("iverilog")
    def test_the_icarus_example(self):
        self.take("tb/examples/icarus")
        self.call("make")
        self.assertIn("WMM-Rec", self.call("make", "ARGS=+bug", code=2))

    def test_the_verilator_example(self):
        self.take("tb/examples/verilator")
        self.assertIn("PASS: tso allows all", self.call("make"))
        self.assertIn("missed-own-store", self.call("make", "ARGS=+seed=7 +bug", code=2))

    def test_the_tlm_example_and_each_supported_header(self):
        self.take("tb/examples/tlm")
        headers = ["i2e/platform/platform.h", "i2e/platform/protocol_checker.h", "i2e/platform/scheduler.h",
                   "i2e/program/litmus_reader.h", "i2e/program/litmus_log.h", "i2e/program/semantics.h",
                   "i2e/base/input_error.h", "rtl/rtl_parts.h", "i2e/scoreboard.h", "i2e/scoreboard.hpp"]
        (self.tmp / "all.h").write_text("".join(f'#include "{name}"\n' for name in headers))
        (self.tmp / "all.cmake").write_text("add_compile_options(-include all.h)\n")
        self.configure(self.tmp, f"-DCMAKE_PROJECT_INCLUDE={self.tmp}/all.cmake")
        self.call("ninja")
        run = ["./own_memory", installed("dekker.litmus")]
        self.assertIn("Observation dekker Never", self.call(*run, "--rtl"))
        self.assertIn("stale-after-reconcile", self.call(*run, "--bug", code=1))


class ReleasedSecond(Released):
    """The same for the second release, with the examples that it added."""

    COMMIT = "47c18a3"
    CONSUMER = "tests/package/consumer"

    def test_the_rvfi_example(self):
        self.take("tb/examples/rvfi")
        self.call("make")
        self.assertIn("ppo rule 4", self.call("make", "ARGS=+bug", code=2))

    def test_the_target_files(self):
        self.take("tb/examples/target")
        # It was released for this Verilator alone, and later ones stop at new warnings.
        if "5.006" not in self.call("verilator", "--version"):
            self.env["VERILATOR_TEST_FLAGS"] = "-Wno-fatal"
        self.call("make")
        self.call("i2e", "stress", "--target", "toy.toml", "--seeds", "1..2")
        self.call("i2e", "stress", "--target", "toy-bug.toml", "--no-shrink", code=1)

    def test_the_tlm_block(self):
        self.take("tb/examples/tlm_block")
        self.call("i2e", "block", "shared_memory.cpp", "--out", "memory.block")
        self.call("i2e", "stress", "--block", "memory.block", "--seeds", "1..1")


@needs("groff")
class Manual(Case):
    def test_it_covers_every_command_and_option(self):
        self.assertEqual(self.call("groff", "-man", "-ww", "-z", installed("i2e.1")), "")
        page = self.call("groff", "-man", "-Tascii", "-P-cbou", "-rLL=300n", installed("i2e.1"))
        commands = re.findall(r"^  ([a-z]+)  ", self.call("i2e", "--help"), re.MULTILINE)
        self.assertLessEqual({"explore", "check", "report"}, set(commands))
        sections = dict(re.findall(r"(?ms)^   i2e (\w+)\n(.*?)(?=^ {0,3}\S)", page))
        self.assertCountEqual(sections, commands)
        for command in commands:
            text = self.call("i2e", command, "--help")
            for word in re.findall(r"--[a-z-]+|(?<=^  )i2e .*", text, re.MULTILINE):
                self.assertIn(word, sections[command])


class SystemcHome(Case):
    def make_home(self):
        """A copy of the build's SystemC, laid out as Accellera's configure does it."""
        loaded = self.call("ldd", installed("libi2e_simulation.so"))
        shared = re.search(r"libsystemc\S* => (\S+)", loaded)
        if not shared:
            self.skipTest("this build links SystemC statically")
        library = Path(shared[1])
        include = next(folder / "include" for folder in library.resolve().parents
                       if (folder / "include/systemc.h").exists())
        home = self.tmp / "own systemc"
        (home / "include").mkdir(parents=True)
        for entry in [*include.glob("sys[ct]*"), *include.glob("tlm*")]:
            (home / "include" / entry.name).symlink_to(entry)
        (home / "lib-linux64").mkdir()
        shutil.copy(library, home / "lib-linux64")
        (home / "lib-linux64/libsystemc.so").symlink_to(library.name)
        return home

    def test_an_outside_project_runs_on_it(self):
        home = self.env["SYSTEMC_HOME"] = self.make_home()
        self.configure(installed("examples") / "tlm")
        self.call("ninja")
        self.assertIn(f"{home}/lib-linux64/libsystemc", self.call("ldd", "own_memory"))
        self.assertIn("Observation dekker Never", self.call("./own_memory", installed("dekker.litmus")))

    def test_a_build_folder_follows_it_and_its_cxx_standard(self):
        home = self.make_home()
        self.configure(ROOT, "-DI2E_PROGRAM=OFF")
        library = home / "lib-linux64/libsystemc.so"
        library.write_bytes(re.sub(rb"_cxx\d{6}L", b"_cxx201402L", library.read_bytes()))
        self.configure(ROOT, f"-DSYSTEMC_HOME={home}")
        commands = (self.tmp / "compile_commands.json").read_text()
        self.assertIn(f"{home}/include", commands)
        self.assertEqual(set(re.findall(r"SC_CPLUSPLUS=(\w+)", commands)), {"201402L"})
        self.assertIn("SystemC was not found",
                      self.configure(ROOT, f"-DSYSTEMC_HOME={self.tmp}", code=1))


@unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "this is not Debian")
class Deb(Case):
    def test_it_simulates_from_the_unpacked_package(self):
        self.call(Path(CMAKE).with_name("cpack"), "--config", BUILD / "CPackConfig.cmake", "-B", ".")
        [deb] = self.tmp.glob("i2e_*.deb")
        depends = self.call("dpkg-deb", "--field", deb, "Depends")
        for package in "libc6", "libstdc++6", "libfmt", "libsystemc", "zlib1g":
            self.assertIn(package, depends)
        for line in self.call("dpkg-deb", "--contents", deb).splitlines():
            self.assertRegex(line, r"^.{7}r.. root/root .* \./usr/")

        self.call("dpkg-deb", "--extract", deb, "root")
        usr = self.tmp / "root/usr"
        self.assertTrue((usr / "share/man/man1/i2e.1").is_file())
        self.env["LD_DEBUG"] = "files"
        log = self.call(usr / "bin/i2e", "sim", usr / "share/i2e/litmus/paper/dekker.litmus",
                        "--rtl", "all", "--runs", 20)
        self.assertIn("Observation dekker Never", log)
        self.assertRegex(log, rf"calling init: {re.escape(str(usr))}/.*libi2e_simulation")
        self.assertNotIn(str(BUILD), log)


class FetchContent(Case):
    def test_a_co_simulation_from_a_git_url(self):
        origin = self.tmp / "origin"
        for folder in "sc_src", "tb", "rtl", "litmus", "scripts":
            shutil.copytree(ROOT / folder, origin / folder)
        shutil.copy(ROOT / "CMakeLists.txt", origin)
        self.env.update(GIT_CONFIG_GLOBAL=os.devnull)
        git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email="]
        self.call(*git, "init", "--initial-branch=main")
        self.call(*git, "add", ".")
        self.call(*git, "commit", "--message=Snapshot")

        self.configure(HERE / "fetcher", f"-DI2E_URL={origin.as_uri()}")
        self.call("ninja", f"-j{os.cpu_count()}", "own_memory")
        run = ["./own_memory", "_deps/i2e-src/litmus/paper/dekker.litmus", "--rtl"]
        self.assertIn("Observation dekker Never", self.call(*run))
        self.assertIn("stale-after-reconcile", self.call(*run, "--bug", code=1))

        # A new bug needs no new build folder.
        source = self.tmp / "_deps/i2e-src"
        with open(source / "tb/rtl/bugs.txt", "a") as table:
            table.write("sb-new store-buffer ccm-vp A new one\n")
        block = source / "rtl/i2e_store_buffer.sv"
        block.write_text(block.read_text().replace("(sb_forwards_oldest,", "(sb_new,"))
        self.call("ninja", "build.ninja")
        self.assertIn("sb-new", next(self.tmp.rglob("bug_table.inc")).read_text())
