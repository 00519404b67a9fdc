#pragma once

#include <string>

#include "i2e/regression/report/findings.h"

// The sections of index.html. Each is empty where it has nothing to show.
namespace i2e::report {

std::string failures_html(const Findings& findings);
std::string coverage_html(const Findings& findings);
std::string outcomes_html(const Findings& findings);
std::string throughput_html(const Findings& findings);

// Says that `count` things are left off the page; nothing for 0.
std::string left_out_html(std::size_t count, std::string_view noun);

}  // namespace i2e::report
