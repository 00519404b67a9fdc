#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "i2e/stress/draft.h"

namespace i2e::stress::idioms {

// Kinds of fence and of annotation.
inline unsigned ways_to_order(const Draft& draft) {
  return (draft.mix.features & (kFences | kAnnotations)).size();
}

// A classic litmus test, as a role for each core.
class Shape {
 public:
  // For a new program. A fence that `bin` names is then taken wherever it fits.
  void plan(Draft& draft, std::string_view bin = "");
  // Another test, with its own links between accesses.
  void draw(Draft& draft);
  // These two are of the core whose turn it is.
  void add_role(Draft& draft) const;
  CellId last_cell(const Draft& draft) const;

 private:
  void add_access(Draft& draft, bool writes, CellId cell, Reg source, Ordering marks) const;
  void add_fitting_fence(Draft& draft, char earlier, char later) const;

  std::vector<Ordering> fences_;
  std::vector<Ordering> wanted_fences_;
  unsigned atomic_percent_ = 0;
  std::vector<std::string> roles_;
};

}  // namespace i2e::stress::idioms
