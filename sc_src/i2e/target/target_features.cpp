// Which keys of a target file turn each kind of stimulus on.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "i2e/target/target_file.h"

namespace i2e::target {
namespace {

struct Stimulus {
  Features features;
  const char* what;
  const char* key;
  bool (*is_on)(const Target&);
  bool needs_machine_mode = false;
};

bool pages(const Target& target) {
  constexpr Addr kLeastRam = 1 << 18, kMapped = Addr{1} << 37;
  const Isa& isa = target.isa;
  const bool has_mode =
      isa.xlen == 32 ? isa.has("sv32") : isa.has("sv39") || isa.has("sv48") || isa.has("sv57");
  return has_mode && target.ram_size >= kLeastRam &&
         std::max(target.ram_base, target.clint.value_or(0)) < kMapped;
}

using enum Feature;
constexpr auto kStimuli = std::to_array<Stimulus>({
    {{late_operands}, "late operands", "m in 'isa'", [](const Target& t) { return t.isa.divides; }},
    {{misaligned},
     "misaligned accesses",
     "zicclsm in 'isa'",
     [](const Target& t) { return t.isa.has("zicclsm") || t.isa.has("zama16b"); }},
    {{block_zero},
     "cbo.zero",
     "zicboz in 'isa'",
     [](const Target& t) { return t.isa.has("zicboz"); }},
    {{block_clean},
     "cbo.clean and cbo.flush",
     "zicbom in 'isa'",
     [](const Target& t) { return t.isa.has("zicbom"); }},
    {{block_invalidate},
     "cbo.inval",
     "zicbom in 'isa'",
     [](const Target& t) { return t.isa.has("zicbom"); },
     true},
    {{prefetch},
     "prefetches",
     "zicbop in 'isa'",
     [](const Target& t) { return t.isa.has("zicbop"); }},
    {{single_float},
     "floats",
     "f in 'isa'",
     [](const Target& t) { return t.isa.has("f") || t.isa.has("d"); }},
    {{double_float}, "doubles", "d in 'isa'", [](const Target& t) { return t.isa.has("d"); }},
    {{vector}, "vectors", "v in 'isa'", [](const Target& t) { return t.isa.has("v"); }},
    {{compressed},
     "compressed accesses",
     "c in 'isa'",
     [](const Target& t) { return t.isa.has("c") || t.isa.has("zca"); }},
    {{uncached},
     "uncached memory",
     "'uncached'",
     [](const Target& t) { return t.uncached_size != 0; },
     true},
    {kPaging, "paging", "sv32 or sv39 in 'isa', and 256 KiB of RAM", pages, true},
    {{traps},
     "exceptions",
     "'clint' or paging",
     [](const Target& t) { return t.clint || pages(t); },
     true},
    {{interrupts},
     "interrupts",
     "'clint'",
     [](const Target& t) { return t.clint.has_value(); },
     true},
    {{changed_code},
     "changed code",
     "zifencei in 'isa'",
     [](const Target& t) { return t.isa.has("zifencei"); },
     true},
});

}  // namespace

Features Target::real_core_features() const {
  Features on;
  for (const Stimulus& one : kStimuli) {
    if (one.is_on(*this) && !(is_linux && one.needs_machine_mode)) on = on | one.features;
  }
  return on;
}

std::string Target::left_off() const {
  std::string line;
  for (const Stimulus& one : kStimuli) {
    if (one.is_on(*this) || (is_linux && one.needs_machine_mode) ||
        (isa.xlen == 32 && one.features.has(double_float)))
      continue;
    line += fmt::format("{}{} ({})", line.empty() ? "left off: " : ", ", one.what, one.key);
  }
  return line.empty() ? line : line + '\n';
}

const char* key_for(Feature feature) {
  return std::ranges::find_if(kStimuli,
                              [feature](const Stimulus& one) { return one.features.has(feature); })
      ->key;
}

}  // namespace i2e::target
