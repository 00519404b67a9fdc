#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/base/extent.h"
#include "i2e/program/program.h"
#include "i2e/stress/design/features.h"

namespace i2e {

// Coverage of the accesses that really retired: their addresses, data, sizes and overlaps, and each
// atomic. docs/stress.md explains the bins.
class AccessBins {
 public:
  AccessBins(Features features, Addr reach) : features_(features), reach_(reach) {}

  void start_run();
  // `event` is the retirement of `ins`.
  void add(const Event& event, const Instruction& ins);
  void end_run(const Program& program);

  // Adds the counts since the last call.
  void take(std::map<std::string, std::uint64_t>& bins);

 private:
  static constexpr unsigned kOps = static_cast<unsigned>(Op::compare_swap) + 1;
  enum Relation : std::uint8_t { kInside, kAround, kBeside, kRelations };
  using BySize = std::array<std::uint64_t, 4>;

  struct Counts {
    std::array<std::uint64_t, 64> data_bits = {};
    std::array<std::uint64_t, 64> address_bits = {};
    std::array<std::uint64_t, 5> boundaries = {};
    std::array<BySize, 3> sizes = {};  // of loads, stores and SCs that succeed
    std::array<BySize, kOps> amos = {};
    std::array<std::array<std::uint64_t, 2>, kOps> changes = {};
    // By whether the access writes, and whether the earlier write is another core's.
    std::array<std::array<std::array<std::uint64_t, kRelations>, 2>, 2> overlaps = {};
  };
  struct LastWrite {
    Extent bytes;
    CoreId core = 0;
  };

  LastWrite& last_write_near(Addr doubleword);
  void add_overlap(const Event& event, Extent bytes);
  bool has_size(unsigned shift) const { return features_.has(Feature::byte + shift); }
  void take_bits(const Counts& counts, std::map<std::string, std::uint64_t>& bins) const;

  Features features_;
  Addr reach_;
  Counts counts_;
  // Of this run.
  Word ones_ = 0;
  Word zeros_ = 0;
  std::array<LastWrite, 64> last_writes_;  // by a hash of the doubleword
  std::vector<Addr> written_;
};

}  // namespace i2e
