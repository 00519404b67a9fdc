#pragma once

#include <functional>
#include <string>
#include <vector>

#include "i2e/base/line_reader.h"
#include "i2e/explore/litmus_search.h"

namespace i2e {

// Holds each state of a litmus7 log against its test: the text that the log has of it, or else the
// file of its name at `test_paths`, which may be empty. Calls `judged` for each logged test, twice
// for a damaged one that also fails, and last with the totals, which are "not decided" if some test
// was not found. Throws InputError for a log that cannot be read or holds no test.
void check_log(LineReader& lines, const std::vector<std::string>& test_paths, const Subject& model,
               const std::function<void(const CaseResult&)>& judged);

}  // namespace i2e
