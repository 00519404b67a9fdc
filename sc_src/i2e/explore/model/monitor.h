#pragma once

#include <deque>
#include <map>
#include <utility>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/model/step.h"

namespace i2e {

// Turns one run of a model into what a monitor on a machine would report, with tags.
class ModelMonitor {
 public:
  explicit ModelMonitor(const model::Layout& layout);

  // Appends the events of the run's next step: none for Copy, two for a store under SC.
  void report(model::Step step, const model::Effect& effect, std::vector<Observation>& out);

 private:
  Observation retirement(model::Step step, const model::Effect& effect);
  Observation perform(CoreId core, const model::Effect& effect);

  const model::Layout* layout_;
  Tag last_tag_ = kInitialTag;
  std::vector<std::vector<Tag>> written_;  // to each cell, oldest first
  std::map<std::pair<CoreId, model::Cell>, std::deque<Tag>> buffered_;
};

}  // namespace i2e
