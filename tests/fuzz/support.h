#pragma once

#include <string>
#include <string_view>

#include "i2e/check/trace_check.h"

namespace i2e::fuzz {

// Each target defines this. InputError is the one exception that may leave it.
void run(std::string_view input);

// Stops the fuzzer, which then saves the input.
void require(bool holds, std::string_view promise);

// The input's length picks the model, so that every input stays a file that i2e itself can read.
Model model_for(std::string_view input);
Model trace_model_for(std::string_view input);

Status status_of_run(const std::string& path, const TraceOptions& options, FileFormat format);

// Of a name in this process's own temporary folder.
std::string scratch_path(const std::string& name);
// Returns its path.
std::string scratch_file(const std::string& name, std::string_view content);

std::string decoded(std::string_view bytes);

}  // namespace i2e::fuzz
