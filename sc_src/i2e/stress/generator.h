#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "i2e/stress/design/setup.h"
#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress {

struct Generated {
  Script script;
  bool wants_long_buffers = false;
  unsigned length = 0;  // instructions a core, which an idiom may have raised
  unsigned most_rounds = ~0U;
};

// Mixes idioms into programs, and aims some of those at the bins that are still open.
class Generator {
 public:
  // Leaves out the idioms whose features are not offered. Throws InputError if no size is.
  explicit Generator(const Offer& offer, std::span<const IdiomRow> rows = usual_idioms());

  // Of about `length` instructions a core, with a mix of its own.
  Generated next(Random& random, unsigned cores, unsigned length);

  void count(const Program& program, std::span<const Retired> accesses);
  // Adds the idioms' own bins, with their hits since the last call.
  void take_bins(Bins& bins);
  // From now on, half of the programs aim at one of these that has no hit. The others keep a bin
  // that cannot close from taking over.
  void steer_by(const Bins& bins);
  // Whether only idioms that are left out could close it.
  bool is_left_out(std::string_view bin) const;

 private:
  struct Member {
    const IdiomRow* row;
    std::unique_ptr<Idiom> idiom;

    bool owns(std::string_view bin) const;
  };

  Aim draw_aim(Random& random) const;

  Offer offer_;
  std::vector<Member> members_;
  std::vector<Member> absent_;
  std::vector<std::vector<std::string>> open_bins_;  // by kind
};

// One program of the usual idioms, which aims at nothing.
Script generate(Random& random, unsigned cores, unsigned length, Features features = kBasicFeatures,
                Addr reach = ~Addr{0});

// Draws each entry that is 0 in `given`.
Entries draw_entries(Random& random, std::span<const Buffer> buffers, Entries given = {},
                     bool wants_long = false);

}  // namespace i2e::stress
