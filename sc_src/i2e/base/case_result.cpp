#include "i2e/base/case_result.h"

#include <array>

#include "i2e/base/input_error.h"
#include "i2e/base/stored_json.h"

namespace i2e {

NLOHMANN_JSON_SERIALIZE_ENUM(Status, {{Status::failed, name_of(Status::failed)},
                                      {Status::ok, name_of(Status::ok)},
                                      {Status::bad_input, name_of(Status::bad_input)},
                                      {Status::undecided, name_of(Status::undecided)}})
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(StateResult, state, count, satisfies)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(CaseResult, name, file, status, cause, explanation,
                                                replay, seed, line, black_box_accepts, log, verdict,
                                                states, allowed, witness, trace, picture, failure,
                                                shrunk_size, needs, leaves_out, covers, coverage,
                                                searched, runs, instructions, seconds)

void require_known_version(int version) {
  if (version >= 1 && version <= kFormatVersion) return;
  throw InputError("its format version is " + std::to_string(version) +
                   ", and this i2e reads up to " + std::to_string(kFormatVersion));
}

void add_coverage(Bins& all, const CaseResult& result) {
  for (const auto& [bin, hits] : result.coverage) all[bin] += hits;
  if (!result.leaves_out.empty())
    std::erase_if(all, [](const auto& bin) { return bin.second == 0; });
}

std::string_view name_of(Status status) {
  constexpr std::array kNames = {"ok", "failed", "bad-input", "undecided"};
  return kNames[static_cast<unsigned>(status)];
}

namespace {

std::string one_line(const nlohmann::json& value) {
  return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

void require_storable(const nlohmann::json& value, unsigned depth) {
  constexpr unsigned kDeepest = 16;
  constexpr double kMostSeconds = 1e9;  // they are the only numbers with a fraction
  if (depth > kDeepest) throw InputError("it nests over " + std::to_string(kDeepest) + " deep");
  if (value.is_number() && !value.is_number_unsigned() && (value < 0 || value > kMostSeconds)) {
    throw InputError(value.dump() + " is out of range");
  }
  if (!value.is_structured()) return;
  for (const nlohmann::json& item : value) require_storable(item, depth + 1);
}

}  // namespace

nlohmann::json parse_stored(std::string_view text) {
  nlohmann::json value = nlohmann::json::parse(text);
  require_storable(value, 0);
  return value;
}

std::string to_json(const CaseResult& result) { return one_line(result); }

std::string json_string(std::string_view text) { return one_line(text); }

CaseResult case_from_json(std::string_view text) { return parse_stored(text).get<CaseResult>(); }

}  // namespace i2e
