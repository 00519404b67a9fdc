#include <nlohmann/json.hpp>

#include "i2e/regression/report/documents.h"

namespace i2e::report {
namespace {

using Json = nlohmann::json;

Json totals_json(const Totals& totals) {
  Json json = {{"cases", totals.stored() + totals.missing},
               {"missing", totals.missing},
               {"instructions", totals.instructions},
               {"searched", totals.searched},
               {"seconds", totals.seconds},
               {"instructions_per_second", totals.per_second(totals.instructions)}};
  for (const Status status : {Status::ok, Status::failed, Status::bad_input, Status::undecided}) {
    json[std::string(name_of(status))] = totals.count(status);
  }
  return json;
}

Json test_json(const CaseResult& result) {
  Json states = Json::array();
  for (const auto& [state, count, satisfies] : result.states) {
    Json& item = states.emplace_back();
    item["state"] = state;
    item["count"] = count;
    item["satisfies"] = satisfies;
  }
  Json json = {{"name", result.name},       {"file", result.file},
               {"verdict", result.verdict}, {"status", name_of(result.status)},
               {"allowed", result.allowed}, {"seconds", result.seconds}};
  json["states"] = std::move(states);
  return json;
}

Json run_json(const Run& run) {
  Json json = {{"title", run.title},
               {"command", run.header.command},
               {"unit", run.header.unit},
               {"status", name_of(run.totals.status())},
               {"totals", totals_json(run.totals)},
               {"coverage", {{"bins", run.coverage}, {"holes", run.holes()}}},
               {"tests", Json::array()}};
  if (run.header.unit == "seed") return json;
  for (const Case& item : run.cases) json["tests"].push_back(test_json(*item.result));
  return json;
}

Json cause_json(const Cause& cause) {
  Json json = {
      {"cause", cause.name}, {"status", name_of(cause.status)}, {"count", cause.members.size()}};
  for (const auto& [run, item] : cause.members) {
    const CaseResult& result = *item->result;
    json["cases"].push_back({{"run", run->title},
                             {"name", result.name},
                             {"file", result.file},
                             {"seed", result.seed},
                             {"shrunk_size", result.shrunk_size},
                             {"explanation", result.explanation},
                             {"replay", result.replay}});
  }
  return json;
}

}  // namespace

std::string summary_json(const Findings& findings) {
  Json json = {{"format_version", kFormatVersion},
               {"status", name_of(findings.status())},
               {"totals", totals_json(findings.totals)},
               {"unreadable", findings.unreadable},
               {"missing_shards", Json::array()},
               {"failures", Json::array()},
               {"runs", Json::array()}};
  for (const Cause& cause : findings.causes) json["failures"].push_back(cause_json(cause));
  for (const Run& run : findings.runs) {
    json["runs"].push_back(run_json(run));
    for (const auto& [shard, missing] : run.gaps) {
      json["missing_shards"].push_back({{"run", run.title},
                                        {"shard", shard.index},
                                        {"shards", shard.count},
                                        {"missing", missing}});
    }
  }
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace i2e::report
