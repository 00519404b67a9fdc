#pragma once

#include <algorithm>
#include <vector>

#include "i2e/base/extent.h"
#include "i2e/program/program.h"

namespace i2e {

// The aligned doublewords that hold a program's locations, by rising address.
class Doublewords {
 public:
  struct Entry {
    Addr address;
    Word value;
  };

  // Gives each its initial value.
  void reset(const Program& program) {
    entries.clear();
    for (const Location& location : program.locations) {
      const Extent bytes(location.address, program.width_of(location));
      if (entries.empty() || entries.back().address != bytes.doubleword())
        entries.push_back({bytes.doubleword(), 0});
      entries.back().value = bytes.written_into(entries.back().value, location.initial);
    }
  }

  // The index of the one around `address`, or -1.
  int find(Addr address) const {
    const auto found = std::ranges::lower_bound(entries, address & ~Addr{7}, {}, &Entry::address);
    return found != entries.end() && found->address <= address
               ? static_cast<int>(found - entries.begin())
               : -1;
  }

  std::vector<Entry> entries;
};

}  // namespace i2e
