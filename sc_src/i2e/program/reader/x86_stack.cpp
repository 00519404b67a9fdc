#include "i2e/program/reader/x86_stack.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "i2e/program/reader/known_accesses.h"
#include "i2e/program/reader/x86_operand.h"

namespace i2e::reader {
namespace {

// Above the code, and positive as a 32-bit word.
constexpr Addr kFirstStack = 0x7d000000;
// How far a stack extends to either side of the pointer's first value.
constexpr Addr kStackReach = 0x8000;

}  // namespace

void provide_x86_stacks(Draft& draft) {
  Program& program = draft.test.program;
  const std::string name = x86_register_name(kX86StackPointer, draft.dialect.word_size).text;
  for (std::size_t core = 0; core < program.threads.size(); ++core) {
    Thread& thread = program.threads[core];
    const std::size_t reg =
        std::ranges::find(thread.register_names, name) - thread.register_names.begin();
    if (reg == thread.registers.size() || draft.threads[core].is_initialized(reg)) continue;

    const Addr top = thread.registers[reg] = kFirstStack + 2 * kStackReach * core;
    std::set<Addr> slots;
    for (const KnownAccess& access : known_accesses(thread, core)) {
      if (access.address - (top - kStackReach) < 2 * kStackReach) slots.insert(access.address);
    }
    // Then it is a register like any other, which starts as 0.
    if (slots.empty()) thread.registers[reg] = 0;
    for (const Addr slot : slots) {
      const auto place = std::ranges::lower_bound(program.locations, slot, {}, &Location::address);
      if (place != program.locations.end() && place->address == slot) continue;
      const auto offset = static_cast<std::int64_t>(slot - top);
      program.locations.insert(place, {fmt::format("P{}.stack{:+}", core, offset), slot});
    }
  }
}

}  // namespace i2e::reader
