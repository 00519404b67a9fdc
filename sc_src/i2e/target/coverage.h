#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "i2e/base/case_result.h"
#include "i2e/stress/design/features.h"
#include "i2e/target/run/judge.h"

namespace i2e::target {

// Counts what the harts were really seen to do. docs/targets.md explains the bins.
class Coverage {
 public:
  Coverage(Features features, Model held_to);

  void add(const Program& program, const Round& round);
  // Slow, so a trial offers one round.
  void add_relaxations(const Round& round, const Judge& judge);
  // The counts since the last call.
  Bins take();

 private:
  // An order is two accesses that follow each other, and what links them: a Feature, or nothing.
  static constexpr unsigned kPlain = static_cast<unsigned>(Feature::control_dependency) + 1;
  enum Source : std::uint8_t { kInitial, kOwn, kOther, kMerged, kSources };
  struct Counts {
    std::array<std::array<std::uint64_t, 4>, kPlain + 1> orders = {};
    std::array<std::uint64_t, kSources> reads = {};
    std::array<std::uint64_t, 2> stores_conditional = {};
    std::array<std::uint64_t, 2> relaxed = {};
    std::array<std::array<std::uint64_t, 2>, static_cast<unsigned>(Spelling::patch) + 1> spelled =
        {};  // by whether it writes
    std::array<std::uint64_t, 3> routes = {};
    std::array<std::uint64_t, 2> uncached = {};
    std::array<std::uint64_t, 3> traps = {};
    std::uint64_t paged = 0;
    std::uint64_t accesses = 0;
    std::uint64_t raced = 0;
  };

  void add_kinds(const Program& program, const Round& round);
  void take_kinds(const Counts& counts, Bins& bins) const;
  std::vector<bool> add_reads(const std::vector<Event>& events);
  void add_orders(const std::vector<Event>& events, const std::vector<bool>& communicates);

  Features features_;
  std::vector<Model> stronger_;
  Counts counts_;
};

}  // namespace i2e::target
