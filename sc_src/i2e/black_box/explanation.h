#pragma once

#include "i2e/black_box/black_box.h"
#include "i2e/black_box/recording.h"

namespace i2e::black_box {

// Says why the model forbids `part`, a small part of the recording.
BlackBox::Verdict explain(const Recording& recording, Trace part);

// For operations that are wrong whatever the order. The first is the one to blame.
BlackBox::Verdict plain_fact(const Recording& recording, std::span<const Id> ops,
                             std::string_view cause, const std::string& headline);

}  // namespace i2e::black_box
