// Axe traces, on into BlackBox.
#include <algorithm>
#include <vector>

#include "fuzz/support.h"
#include "i2e/check/trace_check.h"

namespace i2e::fuzz {
namespace {

std::vector<Status> statuses(const std::string& file, Model model) {
  std::vector<Status> found;
  LineReader lines(file);
  check_axe(lines, {.model = model},
            [&found](const CaseResult& result) { found.push_back(result.status); });
  return found;
}

}  // namespace

void run(std::string_view input) {
  const std::string file = scratch_file("fuzz.axe", input);
  const std::vector<Status> weak = statuses(file, trace_model_for(input));
  if (std::ranges::count(weak, Status::failed) == 0) return;
  const auto agree = [](Status model, Status sc) {
    return model != Status::failed || sc != Status::ok;
  };
  require(std::ranges::equal(weak, statuses(file, Model::sc), agree),
          "every model allows what sc allows");
}

}  // namespace i2e::fuzz
