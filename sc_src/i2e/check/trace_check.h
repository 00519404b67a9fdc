#pragma once

#include <functional>
#include <optional>

#include "i2e/base/case_result.h"
#include "i2e/check/black_box/options.h"
#include "i2e/check/run_file.h"
#include "i2e/model/model_name.h"

namespace i2e {

struct TraceOptions {
  enum class Checker : std::uint8_t { usual, black_box, live };

  Model model = Model::wmm;
  Checker checker = Checker::usual;
  std::uint32_t window = 0;  // 0: the checker's default
  bool drained = false;
  bool names_strongest = false;
  bool ignores_timestamps = false;
  BlackBoxOptions black_box;
};

// Both throw InputError for a file that cannot be read or holds no event. An explanation starts
// with FILE:LINE, and a verdict is "OK", "NO" or "UNKNOWN".
CaseResult check_run(RunFile& file, const TraceOptions& options);
// Calls `judged` as soon as each trace has ended.
void check_axe(LineReader& lines, const TraceOptions& options,
               const std::function<void(const CaseResult&)>& judged);

}  // namespace i2e
