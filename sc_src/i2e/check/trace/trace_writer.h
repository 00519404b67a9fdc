#pragma once

#include <span>
#include <string>
#include <string_view>

#include "i2e/base/event.h"
#include "i2e/base/ordering_text.h"
#include "i2e/program/program.h"

namespace i2e {

// The word that a trace has for this kind of event.
std::string_view keyword(EventKind kind);

// Appends the event as one line of a trace, with its newline.
void append_event(std::string& out, const Event& event);

// The events as a trace, after an `init` for each location that does not start as 0.
std::string trace_text(const Program& program, std::span<const Observation> run);

}  // namespace i2e
