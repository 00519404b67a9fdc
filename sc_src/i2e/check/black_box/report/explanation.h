#pragma once

#include "i2e/check/black_box/black_box.h"
#include "i2e/check/black_box/input/recording.h"

namespace i2e::black_box {

// Says why the model forbids `part`, a small part of the recording.
BlackBox::Verdict explain(const Recording& recording, const Names& names, Trace part);

// For a read that match_reads found no source for.
BlackBox::Verdict explain_unmatched(const Recording& recording, const Names& names, Id read);

// For operations that need no proof, or have none to show. The first is the one to blame.
BlackBox::Verdict plain_fact(const Recording& recording, const Names& names,
                             std::span<const Id> ops, std::string_view cause,
                             const std::string& headline);

}  // namespace i2e::black_box
