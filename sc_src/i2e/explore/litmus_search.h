#pragma once

#include <optional>
#include <string>

#include "i2e/base/case_result.h"
#include "i2e/explore/machine/search.h"

namespace i2e {

// A model, or else a machine, whose final states can be listed.
struct Subject {
  std::optional<Model> model;
  MachineChoice machine;
  SearchOptions options;

  std::string_view name() const { return model ? name_of(*model) : name_of(machine.machine); }
  Exploration explore(const LitmusTest& test) const;
  std::optional<Witness> witness(const LitmusTest& test, const Outcome& shown) const;
};

struct WitnessRequest {
  bool wanted = false;
  std::string state;   // as a log prints it; if empty, one that the condition asks about
  std::string folder;  // for the picture and the trace; if empty, they follow the table
};

// Only the log is filled in unless `with_states`, which spares a plain listing the work.
CaseResult explore_litmus(const LitmusTest& test, const Subject& subject,
                          const WitnessRequest& request, bool with_states);

// Fails where `first` reaches a state that `second` does not.
CaseResult compare_litmus(const LitmusTest& test, const Subject& first, const Subject& second,
                          const std::string& witness_folder);

}  // namespace i2e
