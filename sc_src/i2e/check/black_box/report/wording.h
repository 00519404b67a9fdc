#pragma once

#include <string>
#include <vector>

#include "i2e/base/finding.h"
#include "i2e/check/black_box/graph/paths.h"
#include "i2e/check/black_box/input/recording.h"

namespace i2e::black_box {

// That one operation must come before another, in the terms of a report.
struct Arrow {
  Id from = kNone;
  Id to = kNone;
  std::string name;  // "po", "rf", "fr", ...
  std::string why;
  Id derived = kNone;  // the edge, if it needs a proof of its own
  // Of an order of two writes: the accesses of one core that saw, or were, the one and the other.
  std::array<Id, 2> sights = {kNone, kNone};
};

// Puts the operations of a part of the recording into words.
class Wording {
 public:
  Wording(const Recording& recording, const Trace& part, const Names& names)
      : recording_(recording), part_(part), names_(names) {}

  std::uint64_t line(Id op) const { return recording_.records[part_.origin(op)].line; }
  // "line 4", or "the initial value"
  std::string name(Id op) const;
  // "line 4: core 0 stores 1 to 0x8"
  std::string describe(Id op) const;
  std::string address(Id op) const;
  std::string value(Word value) const { return names_.value(value); }

  // Leaves out what a reader does not need: releases, and the inside of a run of program order.
  std::vector<Arrow> arrows(const OrderGraph& graph, Path path) const;

 private:
  Arrow overwrite(const OrderGraph& graph, Id edge_id, Id reader) const;
  std::string why_ordered(const OrderGraph& graph, Id edge_id, std::array<Id, 2>& sights) const;
  void start_at_reader(Arrow& overwrite, Id reader) const;
  void show_loads(std::vector<Arrow>& cycle) const;
  Arrow preserved(const Edge& edge, Id from, Id to, std::span<const Id> through) const;
  void append(std::vector<Arrow>& arrows, Arrow next) const;

  const Recording& recording_;
  const Trace& part_;
  const Names& names_;
};

}  // namespace i2e::black_box
