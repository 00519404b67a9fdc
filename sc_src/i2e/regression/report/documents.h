#pragma once

#include <string>

#include "i2e/regression/report/findings.h"

namespace i2e::report {

std::string junit_xml(const Findings& findings);
std::string summary_json(const Findings& findings);
std::string index_html(const Findings& findings);

}  // namespace i2e::report
