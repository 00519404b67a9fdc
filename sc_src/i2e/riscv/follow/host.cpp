#include "i2e/riscv/follow/host.h"

#include <algorithm>

namespace i2e::riscv {
namespace {

// A call gives its result in the first word of its block, and some fill a buffer too.
struct Call {
  Word number;
  unsigned buffer = 0;  // these two: which word of the block says so
  unsigned length = 0;
  unsigned bytes = 0;  // if no word does
};

constexpr auto kCalls = std::to_array<Call>({{17, 1, 2},
                                             {25},
                                             {34},
                                             {35},
                                             {37},
                                             {38},
                                             {46},
                                             {48},
                                             {49},
                                             {56},
                                             {57},
                                             {62},
                                             {63, 2, 3},
                                             {64},
                                             {67, 2, 3},
                                             {68},
                                             {78, 4, 5},
                                             {79, 4, 0, 128},
                                             {80, 2, 0, 128},
                                             {93},
                                             {291, 6, 0, 256},
                                             {1039, 3, 0, 128},
                                             {2011, 1, 2}});

constexpr Word kConsoleWrite = Word{0x0101} << 48;
constexpr Word kLongestBuffer = 1 << 20;

bool are_neighbours(Addr one, Addr other) {
  const Addr distance = std::max(one, other) - std::min(one, other);
  return distance == 8 || distance == 64;
}

}  // namespace

std::optional<Word> Host::Caller::stored_at(Addr address) const {
  for (unsigned back = 1; back <= std::min<std::size_t>(count, stores.size()); ++back) {
    const auto& [at, value] = stores[(count - back) % stores.size()];
    if (at == address) return value;
  }
  return std::nullopt;
}

void Host::set_words(std::optional<Addr> tohost, std::optional<Addr> fromhost) {
  tohost_ = tohost.value_or(kNowhere);
  fromhost_ = fromhost.value_or(kNowhere);
}

void Host::see_store(CoreId core, Addr address, Word value) {
  constexpr Word kLeastPointer = 4096;
  if (core >= callers_.size()) callers_.resize(core + 1);
  Caller& caller = callers_[core];
  caller.stores[caller.count++ % caller.stores.size()] = {address, value};
  if (address % 8 != 0 || (tohost_ != kNowhere && address != tohost_)) return;
  // A hart's own answer is none of the host's.
  for (Caller& other : callers_) {
    if (tohost_ == kNowhere && are_neighbours(address, other.mailbox) && value == 1)
      other.mailbox = kNowhere;
  }
  if (value > kConsoleWrite && value < kConsoleWrite + 128) tohost_ = address;
  if (value % 8 != 0 || value < kLeastPointer) return;
  const auto* const call =
      std::ranges::find(kCalls, caller.stored_at(value).value_or(0), &Call::number);
  if (call == kCalls.end() && tohost_ == kNowhere) return;
  caller.mailbox = address;
  caller.polled = kNowhere;
  caller.answer = {{value, 8}};
  if (call == kCalls.end() || call->buffer == 0) return;
  const auto argument = [&](unsigned index) {
    return caller.stored_at(value + Addr{8} * index).value_or(0);
  };
  caller.answer.push_back(
      {argument(call->buffer),
       call->length == 0 ? call->bytes : std::min(argument(call->length), kLongestBuffer)});
}

std::vector<Host::Bytes> Host::see_load(CoreId core, Addr address, Word value) {
  if (core >= callers_.size() || callers_[core].mailbox == kNowhere) return {};
  Caller& caller = callers_[core];
  if (fromhost_ == kNowhere && are_neighbours(address, caller.mailbox)) {
    if (value == 0) caller.polled = address;
    if (value == 1 && caller.polled == address) set_words(caller.mailbox, address);
  }
  if (!(address == fromhost_ && value != 0) && !(address == tohost_ && value == 0)) return {};
  caller.mailbox = kNowhere;
  return std::move(caller.answer);
}

}  // namespace i2e::riscv
