#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/machine/machine_name.h"

namespace i2e {

enum class RtlBlock : std::uint8_t { load_queue, hmb_segment, store_buffer, ccm, msi };

inline constexpr std::array kRtlBlocks = {RtlBlock::load_queue, RtlBlock::hmb_segment,
                                          RtlBlock::store_buffer, RtlBlock::ccm, RtlBlock::msi};

std::string_view name_of(RtlBlock block);

// The blocks of a machine that RTL stands in for.
class RtlSelection {
 public:
  RtlSelection() = default;
  // Takes the names of `--rtl`. Throws InputError for one that is unknown or does not fit.
  RtlSelection(const std::vector<std::string>& names, Machine machine);

  bool has(RtlBlock block) const { return (blocks_ >> static_cast<unsigned>(block) & 1) != 0; }
  void remove(RtlBlock block) { blocks_ &= ~(1U << static_cast<unsigned>(block)); }
  bool empty() const { return blocks_ == 0; }
  // "store-buffer,ccm"
  std::string to_string() const;

 private:
  void add(RtlBlock block) { blocks_ |= 1U << static_cast<unsigned>(block); }

  unsigned blocks_ = 0;
};

}  // namespace i2e
