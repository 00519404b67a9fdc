#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>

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

// How a design is best given its work.
struct Traits {
  enum class Answers : std::uint8_t { at_once, never, from_earlier };

  unsigned cores = 4;                   // these two: of a stress seed, unless the user says
  std::uint64_t instructions = 10'000;  // a core
  unsigned most_cores = 0;              // if set, each program of a seed draws up to so many
  unsigned program_length = 500;        // instructions a core
  std::uint64_t longest_run = 0;        // instructions of all cores, for a few long programs
  unsigned rounds = 1;                  // the most in a trial
  std::uint64_t batch = 0;              // instructions a core that it can run at once, if any
  Addr reach = ~Addr{0};                // how far apart a program's locations may lie
  bool needs_distinct_values = false;   // or the judge of a long run may not decide it
  bool takes_a_thread_a_core = false;   // of the host, as an emulator does
  Answers answers = Answers::at_once;   // a design that i2e cannot start has two steps
};

// How to build a Design. A process may be able to build only one, so this is what is passed around.
class Setup {
 public:
  virtual ~Setup() = default;

  // For programs of up to `cores` threads. This Setup must outlive it.
  virtual std::unique_ptr<Design> build(unsigned cores, const Recording& recording) const = 0;
  // Throws InputError if the design cannot have so many cores.
  virtual void require_cores(unsigned /*cores*/) const {}
  // Whether a Trial's sizes mean anything to it.
  virtual bool has_sizes() const { return false; }
  // What random programs may use on it.
  virtual Features features() const { return kBasicFeatures; }
  virtual Traits traits() const { return {}; }
  // Changes when the design does, where that is no part of i2e.
  virtual std::string fingerprint() const { return ""; }

  virtual Model held_to() const = 0;
  // "ccm-vp with RTL for store-buffer, held to wmm"
  virtual std::string describe() const = 0;
  // The options of `i2e sim` that give this setup and these sizes, without those at their default.
  virtual std::string flags(const Sizes& sizes, const Sizes& usual_sizes) const = 0;
  virtual Settings settings() const = 0;
};

// Throws InputError for settings that it does not know, or that contradict each other.
using SetupReader = std::function<std::unique_ptr<Setup>(const Settings&)>;

}  // namespace i2e
