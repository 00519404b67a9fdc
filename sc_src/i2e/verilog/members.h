#pragma once

#include "i2e/verilog/model.h"

namespace i2e {

// The model's pins, with each struct and each wrapped interface taken apart. It works in `folder`.
std::vector<Manifest::Member> find_members(VerilogModel& model, const std::string& folder);

}  // namespace i2e
