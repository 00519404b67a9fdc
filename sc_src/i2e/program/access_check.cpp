#include "i2e/program/access_check.h"

#include <fmt/core.h>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

[[noreturn]] void refuse_instruction(const Program& program, CoreId core, Pc pc,
                                     std::string_view cause) {
  const std::vector<Source>& sources = program.threads[core].source;
  const Source source = pc < sources.size() ? sources[pc] : Source{};
  throw InputError(program.file, source.line, fmt::format("P{} `{}` {}", core, source.text, cause));
}

}  // namespace

AccessCheck::AccessCheck(const Program& program, bool under_sc) : program_(&program) {
  if (!under_sc && !program.refusal_beyond_sc.empty()) throw InputError(program.refusal_beyond_sc);
  if (!program.refusal_of_overlaps.empty()) throw InputError(program.refusal_of_overlaps);
  sizes_.reserve(program.locations.size());
  for (const Location& location : program.locations) sizes_.push_back(location.size);
}

int AccessCheck::first_access(CoreId core, Pc pc, Addr address) {
  const std::vector<Location>& locations = program_->locations;
  const unsigned size = program_->threads[core].code[pc].size;
  const auto refuse_mixed = [&](std::string_view detail) {
    refuse_instruction(
        *program_, core, pc,
        fmt::format(
            "is a mixed-size access, which is not supported except under rvwmo and ztso: {}",
            detail));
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
