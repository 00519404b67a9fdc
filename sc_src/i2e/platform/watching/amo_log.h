#pragma once

#include <optional>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/base/finding.h"
#include "i2e/program/program.h"

namespace i2e {

// Where a memory does not say what an AMO wrote, a wrong result shows only once it is read. This
// traces such a finding back to the AMO.
class AmoLog {
 public:
  void clear() { writes_.clear(); }
  void note(const Event& event, std::uint64_t position) {
    if (event.kind == EventKind::amo || (!writes_.empty() && writes_memory(event))) {
      writes_.push_back({event, position});
    }
  }

  // `symptom` is about the value that `read` returned. If an AMO left it there, the finding that
  // names that AMO.
  std::optional<Finding> blame(const Program& program, const Event& read,
                               const Finding& symptom) const;

 private:
  struct Write {
    Event event;
    std::uint64_t position;
  };

  static bool writes_memory(const Event& event) {
    return event.kind == EventKind::perform || (event.kind == EventKind::sc && !event.failed);
  }

  std::vector<Write> writes_;  // from the run's first AMO on
};

}  // namespace i2e
