#include "i2e/stress/design/access_bins.h"

#include <fmt/core.h>

#include <bit>
#include <utility>

#include "i2e/machine/slots.h"
#include "i2e/program/semantics.h"

namespace i2e {

void AccessBins::start_run() {
  ones_ = zeros_ = 0;
  last_writes_ = {};
}

void AccessBins::add(const Event& event, const Instruction& ins) {
  if (!event.reads() && !event.writes()) return;
  const Extent bytes(event.address, ins.size);
  const unsigned shift = std::countr_zero(ins.size);
  if (event.reads() && event.read != 0) {
    ones_ |= bytes.placed(event.read);
    zeros_ |= bytes.placed(~event.read);
    const Word sign = Word{1} << (8 * ins.size - 1);
    counts_.boundaries[0] += (event.read & sign) != 0 ? 1 : 0;
    counts_.boundaries[1] += event.read == 2 * sign - 1 ? 1 : 0;
    counts_.boundaries[2] += event.read == sign ? 1 : 0;
    counts_.boundaries[3] += event.read == sign - 1 ? 1 : 0;
  }
  counts_.boundaries[4] += event.writes() && event.written == 0 ? 1 : 0;
  if (ins.kind == Kind::amo) {
    ++counts_.amos[static_cast<unsigned>(ins.op)][shift];
    ++counts_.changes[static_cast<unsigned>(ins.op)][event.written != event.read];
  } else if (ins.kind != Kind::lr) {
    ++counts_.sizes[ins.kind == Kind::load ? 0 : ins.kind == Kind::store ? 1 : 2][shift];
  }
  add_overlap(event, bytes);
}

AccessBins::LastWrite& AccessBins::last_write_near(Addr doubleword) {
  return last_writes_[doubleword * 0x9e3779b97f4a7c15 >> 58];
}

void AccessBins::add_overlap(const Event& event, Extent bytes) {
  LastWrite& last = last_write_near(bytes.doubleword());
  if (last.bytes != bytes && last.bytes.doubleword() == bytes.doubleword() &&
      last.bytes.size() != 0) {
    const Relation relation = last.bytes.covers(bytes)   ? kInside
                              : bytes.covers(last.bytes) ? kAround
                                                         : kBeside;
    ++counts_.overlaps[event.writes()][last.core != event.core][relation];
  }
  if (event.writes()) last = {bytes, event.core};
}

void AccessBins::end_run(const Program& program) {
  for (const Slot bit : each(ones_ & zeros_)) ++counts_.data_bits[bit];
  Mask distinguished = 0;
  written_.clear();
  for (const Location& location : program.locations) {
    const Addr doubleword = location.address & ~Addr{7};
    const Extent last = last_write_near(doubleword).bytes;
    if (last.size() == 0 || last.doubleword() != doubleword) continue;
    for (const Addr other : written_) {
      if (std::has_single_bit(location.address ^ other)) distinguished |= location.address ^ other;
    }
    written_.push_back(location.address);
  }
  for (const Slot bit : each(distinguished)) ++counts_.address_bits[bit];
}

void AccessBins::take_bits(const Counts& counts, std::map<std::string, std::uint64_t>& bins) const {
  unsigned narrowest = 3;
  unsigned widest = 0;
  for (unsigned shift = 0; shift < 4; ++shift) {
    if (has_size(shift)) narrowest = std::min(narrowest, widest = shift);
  }
  for (unsigned bit = 0; bit < 8U << widest; ++bit)
    bins[fmt::format("data/bit-{:02}", bit)] = counts.data_bits[bit];
  for (const Slot bit : each(address_bits(features_, reach_, 1 << narrowest))) {
    bins[fmt::format("address/bit-{:02}", bit)] = counts.address_bits[bit];
  }
  constexpr std::array kBoundaries = {"negative", "all-ones", "most-negative", "most-positive",
                                      "zero"};
  for (unsigned index = 0; index < kBoundaries.size(); ++index) {
    bins[fmt::format("data/{}", kBoundaries[index])] = counts.boundaries[index];
  }
}

void AccessBins::take(std::map<std::string, std::uint64_t>& bins) {
  const Counts counts = std::exchange(counts_, {});
  take_bits(counts, bins);
  unsigned sizes = 0;
  for (unsigned shift = 0; shift < 4; ++shift) {
    if (!has_size(shift)) continue;
    ++sizes;
    bins[fmt::format("size/load-{}", 1 << shift)] = counts.sizes[0][shift];
    bins[fmt::format("size/store-{}", 1 << shift)] = counts.sizes[1][shift];
    if (shift >= 2 && features_.has(Feature::lr_sc))
      bins[fmt::format("atomic/lr-sc-{}", 1 << shift)] = counts.sizes[2][shift];
  }
  for (unsigned op = 0; op < kOps; ++op) {
    if (!features_.has(Feature::amoswap + op)) continue;
    const std::string name = "atomic/" + Features{Feature::amoswap + op}.to_string();
    for (unsigned shift = features_.has(Feature::narrow_amo) ? 0 : 2; shift < 4; ++shift) {
      if (has_size(shift)) bins[fmt::format("{}-{}", name, 1 << shift)] = counts.amos[op][shift];
    }
    if (op < static_cast<unsigned>(Op::min)) continue;
    bins[name + "-kept"] = counts.changes[op][0];
    bins[name + "-replaced"] = counts.changes[op][1];
  }
  constexpr std::array kRelationNames = {"inside", "around", "beside"};
  for (unsigned index = 0; index < 4 * kRelations && sizes > 1 && features_.has(Feature::overlap);
       ++index) {
    const unsigned writes = index / 6, is_foreign = index / 3 % 2, relation = index % 3;
    bins[fmt::format("overlap/{}-{}-{}", writes != 0 ? "write" : "read", kRelationNames[relation],
                     is_foreign != 0 ? "other" : "own")] =
        counts.overlaps[writes][is_foreign][relation];
  }
}

}  // namespace i2e
