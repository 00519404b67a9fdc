#pragma once

#include <set>
#include <span>
#include <vector>

#include "i2e/check/black_box/black_box.h"
#include "i2e/target/image/image_builder.h"

namespace i2e::target {

// One run of a program.
struct Round {
  std::vector<std::vector<Word>> registers;  // of each thread, at its end
  std::vector<Word> memory;                  // of each location, likewise
  bool raced = true;
  std::uint64_t retired = 0;
  std::array<std::uint64_t, 3> traps = {};  // by TrapKind

  // These only where the layout records reads.
  std::vector<Event> events;  // thread after thread
  Sighting sighting;
  Finding finding;  // of what is wrong under any model
};

// Follows each thread through its code with the values in its row.
Round retrace(const Layout& layout, const Isa& isa, std::span<const std::span<const Word>> rows);

// Holds the rounds of one program to a model.
class Judge {
 public:
  Judge(const Layout& layout, const Isa& isa, Model model);

  // Returns whether the model allows the round. If not, `seen` gets the finding and what goes with
  // it.
  bool allows(const Round& round, Seen& seen);
  bool is_forbidden_by(Model stronger, const Round& round) const;

 private:
  // Of one uncached location, or with null of all the others.
  BlackBox::Verdict decide(Model model, const Round& round, const Location* only = nullptr) const;
  std::string trace_of(const Round& round) const;
  std::string state_of(const Round& round) const;

  const Layout& layout_;
  Model model_;
  BlackBoxOptions options_;
  std::vector<Event> initial_;
  std::set<Sighting> allowed_;
};

}  // namespace i2e::target
