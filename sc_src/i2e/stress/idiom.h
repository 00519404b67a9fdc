#pragma once

// One kind of stimulus. docs/idioms.md shows how to add one.

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/base/case_result.h"
#include "i2e/stress/design/design.h"
#include "i2e/stress/draft.h"

namespace i2e::stress {

// The open bin that a program is meant to close. Only the idioms that own it are shown it.
struct Aim {
  std::string_view bin;
  std::span<const std::string> open;  // all that are open of its kind, the part before the '/'

  explicit operator bool() const { return !bin.empty(); }
};

// The number that a bin ends with, or 0.
unsigned number_in(std::string_view bin);

// One is made for each seed, and so counts that seed's bins.
class Idiom {
 public:
  virtual ~Idiom() = default;

  // Before each program, in the order of the rows: draws this idiom's part of the mix. Returns how
  // often add() is to be called, where plain loads and stores weigh from 14 to 80.
  virtual unsigned plan(Draft& /*draft*/, const Aim& /*aim*/) { return 0; }
  // Adds a few actions to the thread whose turn it is.
  virtual void add(Draft& /*draft*/) {}
  // May change an access that any idiom is making.
  virtual void dress(Draft& /*draft*/, Action& /*access*/) {}

  // Sees what really retired in a run.
  virtual void count(const Program& /*program*/, std::span<const Retired> /*accesses*/) {}
  // Names each bin that it counts, with the hits since the last call.
  virtual void take_bins(Bins& /*bins*/) {}
};

struct IdiomRow {
  Features needs;                      // one of these, if any are named
  std::vector<std::string_view> owns;  // how the names of its bins begin, whoever counts them
  std::unique_ptr<Idiom> (*make)(const Offer& offer);
};

template <class Kind>
std::unique_ptr<Idiom> make_idiom(const Offer& offer) {
  if constexpr (std::is_constructible_v<Kind, Offer>) {
    return std::make_unique<Kind>(offer);
  } else {
    return std::make_unique<Kind>();
  }
}

}  // namespace i2e::stress
