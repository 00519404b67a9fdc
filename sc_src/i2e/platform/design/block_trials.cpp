#include "i2e/platform/design/block_trials.h"

#include <fmt/format.h>

#include <filesystem>

#include "block/user_block.h"
#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/platform/design/forked_design.h"
#include "i2e/platform/design/platform_design.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/stress/generator.h"
#include "i2e/verilog/block_builder.h"

namespace i2e {
namespace {

bool passes(Design& design, const Program& program) {
  design.load(program);
  return design.run({}).finding.status == Status::ok;
}

// Many models ignore byte enables, or take a word at a time.
std::string try_payloads(Design& design, UserBlock& block) {
  const Program bytes = parse_litmus(
                            "RISCV bytes\n{ int64_t a; 0:x5=a; 0:x6=0x1122334455667788; }\nP0;\n"
                            "sd x6,0(x5);\nsb x0,1(x5);\nfence;\nld x7,0(x5);\nforall true\n",
                            "the probe")
                            .program;
  const bus::Freedoms allowed = block.facts.may;
  block.facts = {block.facts.ranges, {}, false, true};
  if (!passes(design, bytes)) return block.facts.may = allowed, "";
  std::string notes;
  for (const bus::Freedom one : {bus::kBursts, bus::kByteEnables}) {
    if (!allowed[one]) continue;
    block.facts.may.set(one);
    if (passes(design, bytes)) continue;
    block.facts.may.reset(one);
    block.manifest.notes["without"].emplace_back(name_of(one));
    notes +=
        fmt::format("  warning: it refuses or ignores {0}, so {0} are left out\n", name_of(one));
  }
  return notes;
}

// Whether a run goes another way after another run and a reset than it does from power-on.
bool keeps_state(Design& design, const UserBlock& block, unsigned cores) {
  constexpr unsigned kPrograms = 4, kLength = 100;
  const Features plain = kBasicFeatures - Features::named("atomics") - Features{Feature::repeats};
  Random random(1);
  for (unsigned seed = 1; seed <= kPrograms; ++seed) {
    const Program program =
        stress::lower(stress::generate(random, cores, kLength, plain, block.reach()));
    design.load(program);
    const auto course = [&](Trial::Start start) {
      std::vector<std::array<Word, 3>> seen = {{static_cast<Word>(
          design.run({.seed = seed, .wants_accesses = true, .start = start}).finding.status)}};
      for (const Retired& access : design.accesses())
        seen.push_back({access.core, access.pc, access.read});
      return seen;
    };
    if (const auto cold = course(Trial::Start::cold);
        cold[0][0] == 0 && cold != course(Trial::Start::warm))
      return true;
  }
  return false;
}

std::string try_block(const std::string& path) {
  UserBlock block(path);
  const unsigned cores = std::min(block.usual_most_cores(), 2U);
  const OutputAside aside;
  const std::unique_ptr<Design> design = run_forked(make_platform_design(
      {.machine = block.fits(Machine::ccm_vp) ? Machine::ccm_vp : Machine::hmb}, cores,
      UserBlock::make_parts({}, {&block, 1})));
  std::string findings = block.findings();
  if (block.is_tlm()) {
    findings += try_payloads(*design, block);
  } else if (block.reach() >= 1024 && keeps_state(*design, block, cores)) {
    block.manifest.notes["keeps_state"] = {"yes"};
    findings +=
        "  warning: some of its state survives a reset. Each run starts from power-on; with "
        "--warm-reset, some do not\n";
  }
  block.manifest.append_to(path);
  return block.description() + '\n' + findings;
}

}  // namespace

// A file that i2e could not use never takes the place of one that it could.
std::string build_block(const Recipe& recipe, bool dry_run) {
  if (recipe.out.empty()) throw InputError("--out must name the file to write");
  bus::freedoms_without(recipe.without);
  if (dry_run) return first_command_of(recipe) + '\n';
  const std::string draft = draft_path(recipe.out);
  try {
    compile_block(recipe, draft);
    const std::string found = try_block(draft);
    std::filesystem::rename(draft, recipe.out);
    return fmt::format("{}: {}", recipe.out, found);
  } catch (const std::exception& error) {
    if (std::error_code ignored; !std::filesystem::remove(draft, ignored)) throw;
    std::string cause = error.what();
    const std::string name = std::filesystem::path(draft).filename().string() + ": ";
    if (const std::size_t at = cause.rfind(name); at != std::string::npos)
      cause.erase(0, at + name.size());
    throw InputError(recipe.out, 0, cause);
  }
}

}  // namespace i2e
