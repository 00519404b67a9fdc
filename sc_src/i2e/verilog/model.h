#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "i2e/verilog/kit/model_abi.h"
#include "i2e/verilog/wire.h"

namespace i2e {

// What a built file says of itself, in JSON after its code.
struct Manifest {
  // A net, as bits of the pin with this number.
  struct Member {
    std::string name;
    unsigned pin = 0;
    unsigned first = 0;
    unsigned bits = 0;
  };

  std::vector<Member> members;                            // none for C++ sources
  std::map<std::string, std::vector<std::string>> notes;  // options, and what was found

  std::vector<std::string> all(const std::string& key) const;
  std::string one(const std::string& key) const;

  // Nothing for a file that has none. Both throw InputError.
  static std::optional<Manifest> of(const std::string& path);
  // In the place of any that the file has.
  void append_to(const std::string& path) const;
};

// One instance of a Verilated design that `i2e block` or `i2e target` has built.
class VerilogModel {
 public:
  struct CoverPoint {
    std::uint32_t* count;
    std::string bin;
  };

  // Loads the file, whose code then stays in this process. Throws InputError.
  VerilogModel(const std::string& path, const std::string& name);
  VerilogModel(const VerilogModel&) = delete;
  VerilogModel& operator=(const VerilogModel&) = delete;
  ~VerilogModel() { abi_->destroy(model_); }

  const std::vector<Net>& pins() const { return pins_; }
  std::vector<Net> nets(const Manifest& manifest) const;
  const std::vector<CoverPoint>& cover_points() const { return cover_points_; }

  // Registers get values from the seed, or with 0 zeros. Inputs keep theirs.
  void power_on(std::uint64_t seed);
  void evaluate() { abi_->evaluate(model_); }
  void set_checks(bool asserts, bool prints) { abi_->set_checks(model_, asserts, prints); }
  // The message of an assertion that failed, or of a $finish, since the last call.
  std::optional<std::string> take_stop();
  void choose_mutant(unsigned number) { *abi_->mutant = number; }

  // As VCD; an empty path ends it.
  void record(const std::string& path) {
    abi_->record(model_, path.empty() ? nullptr : path.c_str());
  }
  void sample(std::uint64_t time) { abi_->sample(model_, time); }

 private:
  const i2e_model* abi_;
  void* model_;
  std::vector<Net> pins_;
  std::vector<CoverPoint> cover_points_;
  std::vector<std::uint64_t> inputs_;  // across a power_on
};

// The first line of what Verilator's runtime prints for a stop, without its prefix.
std::string plain_stop(std::string message);

}  // namespace i2e
