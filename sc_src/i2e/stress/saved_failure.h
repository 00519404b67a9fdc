#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/base/case_result.h"
#include "i2e/stress/design/setup.h"

namespace i2e::stress {

inline constexpr const char* kTestFile = "test.litmus";
inline constexpr const char* kConfigFile = "failure.json";

// Goes up with each release in which a seed gives the platform another schedule.
inline constexpr std::uint64_t kTiming = 3;

// All that it takes to run a failure again.
struct SavedFailure {
  std::string litmus;
  Settings settings;  // with the entries of each buffer
  std::uint64_t seed = 1;
  std::uint64_t runs = 1;
  std::map<std::string, std::string> files;  // that the design gave, by name
  std::uint64_t timing = kTiming;
  std::vector<std::vector<Pc>> culprits;  // as in Seen
};

// Those of a SavedFailure of this trial.
Settings settings_of(const Setup& setup, const Trial& trial);

std::string to_json(const SavedFailure& failure);
SavedFailure failure_from_json(const std::string& text);
// Leaves `litmus` empty: the test is the folder's kTestFile, which may be edited. It and the next
// throw InputError.
SavedFailure load_failure(const std::string& folder);
Trial trial_of(const SavedFailure& failure, const Setup& setup);

// Writes the failure of a result into `folder`, which appears whole or not at all. If the
// design records, it runs the test once more for the trace and the waveform, so this process
// must not have built a design yet.
void save_failure(const CaseResult& result, const Setup& setup, const std::string& folder);

// Whether `folder` already holds this very failure.
bool is_saved(const CaseResult& result, const std::string& folder);

// The folders of saved failures at or below `path`, which may also be a file in one. Throws
// InputError if there is none.
std::vector<std::string> find_saved_failures(const std::string& path);

}  // namespace i2e::stress
