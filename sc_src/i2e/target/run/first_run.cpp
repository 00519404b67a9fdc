#include "i2e/target/run/first_run.h"

#include <fmt/format.h>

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
    {paging, "sv32 or sv39", "lw x7,0(x5)"},
    {late_operands, "m", "divu x7,x6,x6; sw x7,0(x5)"},  // the last, since a trap ends the run
});

Program program_of(const Probe& probe, const Target& target) {
  return parse_litmus(fmt::format("RISCV first\nCacheBlock={}\n{}{{ int64_t a; 0:x5=a; 0:x6=1; }}\n"
                                  "P0;\n{};\nforall true\n",
                                  target.cache_block, probe.feature == paging ? "Paging=on\n" : "",
                                  probe.code),
                      "the first run")
      .program;
}

// A race of two harts, for few rounds and for many, tells the time to start from the time to run.
void measure_speed(Target& target) {
  constexpr unsigned kPairs = 16, kRounds = 32;
  constexpr double kSecondsOfAnImage = 30, kLeastBatch = 1024;
  const bool is_pair = target.harts > 1;
  std::string text = is_pair ? "RISCV speed\n{ 0:x5=a; 0:x6=b; 1:x5=b; 1:x6=a; }\nP0|P1;\n"
                             : "RISCV speed\n{ 0:x5=a; 0:x6=b; }\nP0;\n";
  for (unsigned pair = 0; pair < kPairs; ++pair)
    text += is_pair ? "sw x0,0(x5)|sw x0,0(x5);\nlw x7,0(x6)|lw x7,0(x6);\n"
                    : "sw x0,0(x5);\nlw x7,0(x6);\n";
  const Program program = parse_litmus(text + "forall true\n", "the first run").program;
  const Layout layout(program, target.isa);
  Launcher launcher(target, {});
  std::array<double, 2> seconds = {};
  Task task = {&layout};
  for (double& taken : seconds) {
    task.trial.rounds = &taken == seconds.data() ? 1 : kRounds;
    if (launcher.run({&task, 1})[0].trouble.status != Status::ok) return;
    taken = launcher.last_seconds;
    target.speed.start = kRounds * taken;
  }
  target.speed = {seconds[0],
                  std::max(seconds[1] - seconds[0], seconds[1] / 20) / cost_of({&task, 1})};
  // Few sizes, so that another run most often takes the same.
  const double fitting =
      std::max(kSecondsOfAnImage, 10 * target.speed.start) / target.speed.instruction;
  if (target.is_batch_given || fitting > static_cast<double>(target.batch) / 4) return;
  target.batch =
      Word{1} << (std::bit_width(static_cast<Word>(std::max(fitting, kLeastBatch))) - 1) / 2 * 2;
  target.is_batch_chosen = true;
  fmt::print(stderr,
             "{}: it takes {:.1f} s to start, and runs about {:.0f} instructions a second on a "
             "hart; an image gets {}\n",
             target.name, target.speed.start, 1 / target.speed.instruction, target.batch);
}

// Returns whether the target runs programs.
bool heed(Target& target, const Probe& probe, const Answer& answer) {
  const Finding& trouble = answer.trouble;
  if (answer.blame == Answer::Blame::target) return target.first_trouble = trouble, false;
  const bool traps = answer.is_trap;
  if (probe.feature == late_operands) {
    target.isa.divides = false;
    fmt::print(stderr, "{}: warning: it cannot divide, though 'isa' names m; no operand is late\n",
               target.name);
  } else if (traps || probe.feature != word) {
    target.first_trouble = {
        Status::bad_input, "lacks-extension",
        fmt::format(
            "{}: it lacks the extension {}, which 'isa' names: one hart alone {} `{}`\n  {}{}",
            target.name, probe.extension, traps ? "traps at" : "never gets past", probe.code,
            traps ? trouble.text : "If that traps, it does not arrive at mtvec either.",
            probe.feature == paging
                ? "\n  If its page tables need a vendor's bits, turn those off in 'start'."
                : "")};
  }
  return target.first_trouble.status == Status::ok;
}

}  // namespace

void run_first(Target& target, Features used) {
  std::deque<Program> programs;
  std::deque<Layout> layouts;
  std::vector<const Probe*> probes;
  std::vector<Task> tasks;
  for (const Probe& probe : kProbes) {
    if (!used.has(probe.feature) && probe.feature != word) continue;
    probes.push_back(&probe);
    tasks.push_back(
        {&layouts.emplace_back(programs.emplace_back(program_of(probe, target)), target.isa), {}});
  }
  // Nothing is known of its speed yet.
  constexpr double kSlowestStart = 40, kQuick = 0.3;
  target.speed.start = kSlowestStart;
  try {
    Launcher launcher(target, {});
    const std::vector<Answer> answers = launcher.run(tasks);
    const auto stuck = std::ranges::find_if(
        answers, [](const Answer& one) { return one.is_trap || one.is_stuck; });
    target.speed.start = 0;
    if (stuck != answers.end() && !heed(target, *probes[stuck - answers.begin()], *stuck)) return;
    if (target.bench.empty() && launcher.last_seconds > kQuick) {
      target.speed.start = kSlowestStart;
      measure_speed(target);
    }
  } catch (const InputError&) {
    // The first seed meets it too, and has a result to say so in.
  }
}

}  // namespace i2e::target
