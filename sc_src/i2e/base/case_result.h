#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/base/status.h"

namespace i2e {

// Of every JSON document that i2e writes.
inline constexpr int kFormatVersion = 1;

// Throws InputError for a document of a later release.
void require_known_version(int version);

using Bins = std::map<std::string, std::uint64_t>;

struct StateResult {
  std::string state;
  std::uint64_t count = 0;  // runs that ended in it; 1 for a search
  bool satisfies = false;   // the condition's proposition holds in it
};

// What became of one test or one seed.
struct CaseResult {
  std::string name;
  std::string file;
  Status status = Status::ok;
  std::string cause;        // a short id, where the status is not ok
  std::string explanation;  // likewise
  std::string replay;       // the command that shows it again
  std::uint64_t seed = 0;   // of the last run, which is the one that went wrong if any did

  std::uint64_t line = 0;          // of a trace or log, where it went wrong
  bool black_box_accepts = false;  // a trace that lockstep does not

  std::string log;  // as herd7 or litmus7 would print it
  std::string verdict;
  std::vector<StateResult> states;  // of a simulation, also the allowed ones that it missed
  std::uint64_t allowed = 0;        // how many states the model allows, where a simulation knows
  std::string witness;              // a run as a table, or the program that failed
  std::string trace;                // of the witness
  std::string picture;              // of the witness or the failure, for Graphviz

  std::string failure;              // of a stress seed: a SavedFailure as JSON
  unsigned shrunk_size = 0;         // its memory instructions
  std::string needs;                // under triage: which bug it is
  std::string leaves_out;           // and the features that later seeds go without
  std::vector<std::string> covers;  // the `needs` of earlier bugs that are probably this one
  Bins coverage;

  std::uint64_t searched = 0;  // states that a search visited
  std::uint64_t runs = 0;
  std::uint64_t instructions = 0;
  double seconds = 0;
};

// Adds a result's bins. Those that are still empty when features are left out are no holes, unless
// a later result has them.
void add_coverage(Bins& all, const CaseResult& result);

// "ok", "failed", "bad-input" or "undecided".
std::string_view name_of(Status status);

// One line. Bytes that are not UTF-8 become U+FFFD.
std::string to_json(const CaseResult& result);
std::string json_string(std::string_view text);
CaseResult case_from_json(std::string_view text);

}  // namespace i2e
