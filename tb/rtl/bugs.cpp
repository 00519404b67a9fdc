#include "rtl/bugs.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "i2e/base/input_error.h"

namespace i2e {

std::span<const Bug> all_bugs() {
  static const auto kBugs = std::to_array<Bug>({
#include "bug_table.inc"
  });
  return kBugs;
}

const Bug& find_bug(std::string_view name) {
  const std::span<const Bug> bugs = all_bugs();
  const auto found = std::ranges::find(bugs, name, &Bug::name);
  if (found == bugs.end()) {
    throw InputError(fmt::format("no bug is called '{}'; `i2e bugs` lists them", name));
  }
  return *found;
}

}  // namespace i2e
