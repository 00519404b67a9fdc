#include "block/address_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "i2e/base/input_error.h"

namespace i2e {

std::vector<Addr> place_doublewords(const Program& program, const Doublewords& words,
                                    const AddressRanges& ranges, Random& random) {
  // Doublewords that lie within one such span move together.
  const unsigned span_bits = random.pick({63U, 63U, 12U, 6U});

  std::vector<Addr> places;
  std::set<Addr> taken;
  std::vector<std::uint64_t> used(ranges.size());
  std::size_t range = 0;
  std::uint64_t shift = 0;
  for (std::size_t index = 0; index < words.entries.size(); ++index) {
    const Addr address = words.entries[index].address;
    if (index == 0 || (address ^ words.entries[index - 1].address) >> span_bits != 0) {
      range = random.below(ranges.size());
      shift = random.next() / 64 * 64;
    }
    for (std::size_t tries = 0; used[range] == ranges[range].size / sizeof(Word);
         range = (range + 1) % ranges.size()) {
      if (++tries < ranges.size()) continue;
      throw InputError(program.file, 0,
                       fmt::format("its {} locations do not fit into the block's memory, {}",
                                   program.locations.size(), to_string(ranges)));
    }
    const auto [base, size] = ranges[range];
    std::uint64_t offset = (address ^ shift) % size;
    while (!taken.insert(base + offset).second) offset = (offset + sizeof(Word)) % size;
    ++used[range];
    places.push_back(base + offset);
  }
  return places;
}

}  // namespace i2e
