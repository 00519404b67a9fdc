#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "i2e/model/model_name.h"
#include "i2e/stress/design/design.h"
#include "i2e/stress/design/features.h"

namespace i2e {

// A Setup as plain values, as a command line gives them and a saved failure stores them.
struct Settings {
  std::map<std::string, std::variant<std::string, std::uint64_t>> values;

  // Both throw InputError if there is no such value.
  const std::string& text(const std::string& key) const;
  std::uint64_t number(const std::string& key) const;
};

// What a design can do. Its users ask for these, and never for its kind.
struct Abilities {
  bool gives_results = true;   // else it only writes programs out, to be run by hand
  bool runs_on_demand = true;  // else it has no answer for a program that was not written out
  // A trial runs alike each time, whatever ran before it.
  bool repeats_trials = true;
  // A plan that is foreseen again may run alike, which only a try can show.
  bool may_repeat_plans = true;
  bool counts_time = true;  // else it tells a hang by the host's clock
  bool records = false;     // events, a trace and a waveform
  bool draws_waves =
      false;  // without those, of each run of a design that is built with a path for it
  bool shows_time = false;      // else a judge has only the values to go by
  bool lists_accesses = false;  // Design::accesses()
};

// How a design is best given its work.
struct Traits {
  unsigned cores = 4;                   // these two: of a stress seed, unless the user says
  std::uint64_t instructions = 10'000;  // a core
  std::vector<unsigned> core_counts;    // if any, the programs of a seed draw from these
  bool cores_cost_time = true;          // so that a program of more cores has shorter threads
  unsigned program_length = 500;        // instructions a core
  std::uint64_t longest_run = 0;        // instructions of all cores, for a few long programs
  unsigned rounds = 1;                  // the most in a trial
  std::uint64_t batch = 0;              // instructions a core that it can run at once, if any
  Addr reach = ~Addr{0};                // how far apart a program's locations may lie
  Addr cache_block = 64;
  Addr uncached_bytes = 0;
  bool lacks_registers = false;        // since it needs some of its own
  bool takes_a_thread_a_core = false;  // of the host, as an emulator does

  unsigned most_cores() const {
    return core_counts.empty() ? cores : std::ranges::max(core_counts);
  }
};

// A queue of a design whose length each Trial may choose.
struct Buffer {
  std::string key;  // in a saved failure
  unsigned usual = 1;
  unsigned most = 1;
  std::vector<unsigned> choices;  // that stress draws from
  bool narrows = false;           // a shorter one may let a failure shrink further
};

// How to build a Design. A process may be able to build only one, so this is what is passed around.
class Setup {
 public:
  virtual ~Setup() = default;

  // For programs of up to `cores` threads. This Setup must outlive it.
  virtual std::unique_ptr<Design> build(unsigned cores, const Recording& recording) const = 0;
  // Throws InputError if the design cannot have so many cores.
  virtual void require_cores(unsigned /*cores*/) const {}
  // Before any run: finds out how fast it is, and whether it really has these of its features.
  virtual void try_out(Features /*used*/) {}
  // Of its features, from now on.
  virtual void leave_out(Features /*features*/) {}

  virtual Abilities abilities() const { return {}; }
  // In the order of a Trial's entries.
  virtual std::span<const Buffer> buffers() const { return {}; }
  // What random programs may use on it.
  virtual Features features() const { return kBasicFeatures; }
  // The kinds of stimulus that it could have and lacks, and how to get each; or "".
  virtual std::string left_off() const { return ""; }
  virtual Traits traits() const { return {}; }
  // Changes when the design does, where that is no part of i2e.
  virtual std::string fingerprint() const { return ""; }

  virtual Model held_to() const = 0;
  // "ccm-vp with RTL for store-buffer, held to wmm"
  virtual std::string describe() const = 0;
  // The options of `i2e sim` that give this setup and these entries, without those at their default
  // or 0.
  virtual std::string flags(const Entries& entries) const = 0;
  virtual Settings settings() const = 0;
};

// With 0 in the place of each usual number.
Entries unusual_entries(const Setup& setup, Entries entries);

// Throws InputError for settings that it does not know, or that contradict each other.
using SetupReader = std::function<std::unique_ptr<Setup>(const Settings&)>;

}  // namespace i2e
