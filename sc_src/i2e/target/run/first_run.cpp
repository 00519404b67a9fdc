#include "i2e/target/run/first_run.h"

#include <fmt/core.h>

#include <array>
#include <deque>

#include "i2e/base/input_error.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/target/run/launcher.h"

namespace i2e::target {
namespace {

struct Probe {
  Feature feature;
  const char* extension;
  const char* code;  // x5 points to the first of two words
};

using enum Feature;
constexpr auto kProbes = std::to_array<Probe>({
    {word, "i", "lw x7,0(x5)"},
    {amoadd, "a", "amoadd.w x7,x6,(x5)"},
    {lr_sc, "a", "lr.w x7,(x5); sc.w x8,x6,(x5)"},
    {amocas, "zacas", "amocas.w x7,x6,(x5)"},
    {narrow_amo, "zabha", "amoadd.b x7,x6,(x5)"},
    {load_acquire, "zalasr", "lw.aq x7,0(x5)"},
    {misaligned, "zicclsm", "lh x7,1(x5)"},
    {block_zero, "zicboz", "cbo.zero 0(x5)"},
    {block_clean, "zicbom", "cbo.flush 0(x5)"},
    {single_float, "f", "flw f1,0(x5)"},
    {vector, "v", "vsetivli x0,2,e32,m1,ta,ma; vle32.v v8,(x5)"},
    {compressed, "c", "mv x8,x5; c.lw x9,0(x8)"},
    {late_operands, "m", "divu x7,x6,x6; sw x7,0(x5)"},  // the last, since a trap ends the run
});

Program program_of(const Probe& probe, const Target& target) {
  return parse_litmus(fmt::format("RISCV first\nCacheBlock={}\n{{ int64_t a; 0:x5=a; 0:x6=1; }}\n"
                                  "P0;\n{};\nforall true\n",
                                  target.cache_block, probe.code),
                      "the first run")
      .program;
}

}  // namespace

void run_first(Target& target, Features used) {
  std::deque<Program> programs;
  std::deque<Layout> layouts;
  std::vector<const Probe*> probes;
  std::vector<Task> tasks;
  for (const Probe& probe : kProbes) {
    if (!used.has(probe.feature)) continue;
    probes.push_back(&probe);
    tasks.push_back(
        {&layouts.emplace_back(programs.emplace_back(program_of(probe, target)), target.isa), {}});
  }
  if (tasks.empty()) return;
  std::vector<Answer> answers;
  try {
    answers = Launcher(target, {}).run(tasks);
  } catch (const InputError&) {
    return;  // The first seed meets it too, and has a result to say so in.
  }
  for (std::size_t index = 0; index < answers.size(); ++index) {
    const Finding& trouble = answers[index].trouble;
    const Probe& probe = *probes[index];
    if (trouble.cause == "silent-target") target.first_trouble = trouble;
    if (trouble.cause != "trap" && trouble.cause != "hang") continue;
    const bool traps = trouble.cause == "trap";
    if (probe.feature == late_operands) {
      target.isa.divides = false;
      fmt::print(stderr,
                 "{}: warning: it cannot divide, though 'isa' names m; no operand is late\n",
                 target.name);
    } else if (traps || probe.feature != word) {
      target.first_trouble = {
          Status::bad_input, "trap",
          fmt::format(
              "{}: it lacks the extension {}, which 'isa' names: one hart alone {} `{}`\n  {}",
              target.name, probe.extension, traps ? "traps at" : "never gets past", probe.code,
              traps ? trouble.text : "If that traps, it does not arrive at mtvec either.")};
    }
    return;
  }
}

}  // namespace i2e::target
