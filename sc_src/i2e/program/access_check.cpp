#include "i2e/program/access_check.h"

#include <fmt/format.h>

namespace i2e {
namespace {

template <class Error = InputError>
[[noreturn]] void refuse_instruction(const Program& program, CoreId core, Pc pc,
                                     std::string_view cause) {
  const std::vector<Source>& sources = program.threads[core].source;
  const Source source = pc < sources.size() ? sources[pc] : Source{};
  throw Error(program.file, source.line, fmt::format("P{} `{}` {}", core, source.text, cause));
}

}  // namespace

AccessCheck::AccessCheck(const Program& program, bool under_sc) : program_(&program) {
  if (!under_sc && !program.refusal_beyond_sc.empty()) throw InputError(program.refusal_beyond_sc);
  sizes_.reserve(program.locations.size());
  for (const Location& location : program.locations) sizes_.push_back(location.size);
}

int AccessCheck::first_access(CoreId core, Pc pc, Addr address) {
  const std::vector<Location>& locations = program_->locations;
  const unsigned size = program_->threads[core].code[pc].size;
  const auto refuse_mixed = [&](std::string_view detail) {
    refuse_instruction<Overlap>(
        *program_, core, pc,
        fmt::format("is a mixed-size access, which this memory does not take: {}", detail));
  };

  const int index = program_->find_location(address);
  if (index < 0) {
    if (const Location* near = program_->location_around(address)) {
      refuse_mixed(fmt::format("it starts at byte {} of {}", address - near->address, near->name));
    }
    refuse(*program_, {address, pc, core});
  }
  const std::string& name = locations[index].name;
  if (sizes_[index] != 0) {
    refuse_mixed(fmt::format("{} has accesses of {} and of {} bytes", name, sizes_[index], size));
  }
  const std::size_t next = index + 1;
  if (next < locations.size() && locations[next].address - address < size) {
    refuse_mixed(fmt::format("it covers {} and {}", name, locations[next].name));
  }
  sizes_[index] = size;
  return index;
}

void check_bytes(const Program& program, CoreId core, Pc pc, Addr address) {
  const unsigned size = program.threads[core].code[pc].size;
  const Location* const around = program.location_around(address);
  if (around == nullptr) refuse(program, {address, pc, core});
  const bool is_whole = address == around->address && program.sizing != Sizing::overlapping &&
                        (size == around->size || (around->size == 0 && address % size != 0));
  if (is_whole) return;
  if (address % size != 0) {
    refuse_instruction(program, core, pc, "is misaligned, which only rvwmo and ztso can judge");
  }
  if (address - around->address + size > program.width_of(*around) &&
      !program.covers(address, size)) {
    refuse_instruction(
        program, core, pc,
        fmt::format("reaches past the {} bytes of {}", program.width_of(*around), around->name));
  }
}

void check_lanes(const Program& program) {
  for (std::size_t index = 1; index < program.locations.size(); ++index) {
    const Location& location = program.locations[index];
    const Location& before = program.locations[index - 1];
    if (location.address % program.width_of(location) == 0 ||
        (location.address ^ before.address) >= 8)
      continue;
    throw InputError(program.file, 0,
                     fmt::format("{} is misaligned, and shares a doubleword with {}", location.name,
                                 before.name));
  }
}

void refuse_jump(const Program& program, CoreId core, Pc pc) {
  refuse_instruction(program, core, pc, "jumps to an address that is no instruction of its thread");
}

void refuse(const Program& program, const Stray& stray) {
  const auto [address, pc, core] = stray;
  if (!is_access(program.threads[core].code[pc].kind)) refuse_jump(program, core, pc);
  refuse_instruction(program, core, pc,
                     fmt::format("accesses {:#x}, which is no location of the test", address));
}

}  // namespace i2e
