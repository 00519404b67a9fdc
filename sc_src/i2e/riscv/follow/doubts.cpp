#include "i2e/riscv/follow/doubts.h"

#include <algorithm>

namespace i2e::riscv {

const Finding* Doubts::kept(const Finding& why) {
  const auto found = std::ranges::find(reasons_, why.cause, &Finding::cause);
  return found != reasons_.end() ? &*found : &reasons_.emplace_back(why);
}

void Doubts::doubt_bytes(Addr address, std::uint64_t size, const Finding& why) {
  const Finding* const reason = kept(why);
  while (size != 0) {
    const unsigned count = std::min<std::uint64_t>(size, 8 - address % 8);
    Doubleword& doubleword = doublewords_[address / 8];
    doubleword = {static_cast<std::uint8_t>(doubleword.lanes | ((1U << count) - 1) << address % 8),
                  reason};
    address += count;
    size -= count;
  }
}

void Doubts::doubt_everything(const Finding& why) {
  if (everything_ == nullptr) everything_ = kept(why);
}

void Doubts::doubt_translated(Addr address, unsigned size, bool writes, const Finding& why) {
  translation_ = kept(why);
  if (!writes) return doubt_bytes(address, size, why);
  for (unsigned byte = 0; byte < size; ++byte) written_offsets_.set((address + byte) % kPage);
}

const Finding* Doubts::about(Addr address, unsigned size) const {
  if (everything_ != nullptr || reasons_.empty()) return everything_;
  for (Addr byte = address; byte - address < size; ++byte) {
    if (written_offsets_[byte % kPage]) return translation_;
    const auto found = doublewords_.find(byte / 8);
    if (found != doublewords_.end() && (found->second.lanes >> byte % 8 & 1) != 0)
      return found->second.why;
  }
  return nullptr;
}

}  // namespace i2e::riscv
