#pragma once

#include <functional>
#include <string>

#include "i2e/black_box/black_box.h"
#include "i2e/lockstep/lockstep.h"
#include "i2e/result/case_result.h"

namespace i2e {

struct TraceOptions {
  Model model = Model::wmm;
  std::uint32_t window = Lockstep::kDefaultWindow;
  bool drained = false;
  std::uint64_t effort = 1;
};

// All three throw InputError for a file that cannot be read or holds no event. An explanation
// starts with FILE:LINE.
CaseResult check_lockstep(const std::string& file, const TraceOptions& options);
CaseResult check_black_box(const std::string& file, const TraceOptions& options);
// Calls `judged` as soon as each trace has ended. Its verdict is "OK", "NO" or "UNKNOWN".
void check_axe(const std::string& file, const TraceOptions& options,
               const std::function<void(const CaseResult&)>& judged);

}  // namespace i2e
