#pragma once

#include <string>
#include <vector>

#include "i2e/base/status.h"

namespace i2e {

// Merges the result folders into index.html, junit.xml and summary.json in `out`, and prints a
// short summary. Returns the worst status of any case; a missing result counts as not decided, and
// a folder or line that cannot be read as bad input. Throws InputError if `out` cannot be written.
// With `prints_json`, summary.json goes to standard output and the short summary to standard error.
Status write_report(const std::vector<std::string>& folders, const std::string& out,
                    bool prints_json = false);

}  // namespace i2e
