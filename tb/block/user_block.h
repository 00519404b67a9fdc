#pragma once

#include <memory>
#include <span>
#include <string>

#include "block/bus_facts.h"
#include "i2e/machine/machine_name.h"
#include "i2e/platform/parts.h"
#include "i2e/verilog/model.h"
#include "rtl/rtl_parts.h"

class VerilatedContext;

namespace i2e {

class RtlModel;
class TlmBench;
class VerilatedBlock;
struct RtlSource;

// A file that `i2e block` has built. Its code is loaded into this process, and stays there.
class UserBlock {
 public:
  enum class Type : std::uint8_t {
    load_queue,
    store_buffer,
    hmb_segment,
    memory,
    bus_memory,
    tlm_memory
  };

  // Throws InputError.
  explicit UserBlock(const std::string& path);

  const std::string& path() const { return path_; }  // absolute
  // "an AXI4 memory with 4 ports of 32 bits at 0x0:0x1000"
  std::string description() const;
  // Lines that say what its pins were taken for, and what the probes found.
  const std::string& findings() const { return findings_; }
  // Tells one build of the file from another.
  std::string digest() const;

  Manifest manifest;  // empty for the files of the second release
  BusFacts facts;     // of a memory on a bus

  bool is_tlm() const { return type_ == Type::tlm_memory; }
  bool is_on_a_bus() const { return type_ >= Type::bus_memory; }
  unsigned word_bytes() const { return word_bytes_; }
  // It may crash, or keep what no power-on forgets.
  bool needs_own_process() const {
    return manifest.members.empty() || !manifest.one("has_cxx").empty();
  }
  // It reports no performs, so only its value tells which store a load read.
  bool hides_stores() const { return hides_stores_ || is_on_a_bus(); }
  bool stands_in_for(RtlBlock block) const;
  bool fits(Machine machine) const;
  // Throws InputError if it has no port for each of so many cores.
  void require_cores(unsigned cores) const;
  // How many it can be given without being asked.
  unsigned usual_most_cores() const { return std::min(most_cores_, usual_most_cores_); }
  // For cores, or 0 if that is not known.
  unsigned ports() const { return usual_most_cores() == kMaxCores ? 0 : usual_most_cores(); }
  // How far apart two locations can lie in it.
  Addr reach() const;

  // Of a block that was built with mutants. 0 is none.
  void choose_mutant(unsigned number) const;

  // With these blocks in their places. They must outlive the parts.
  static std::unique_ptr<Parts> make_parts(const RtlOptions& options,
                                           std::span<const UserBlock> blocks);

 private:
  class PartsWith;

  void load_code(const std::string& given_path);
  RtlSource source() const;
  void inspect_pins();
  void inspect_bus(const RtlModel& rtl);

  std::string path_;
  std::unique_ptr<VerilatedBlock> (*make_verilated_)(VerilatedContext&, const char*) = nullptr;
  void (*make_tlm_)(TlmBench&) = nullptr;
  Type type_ = Type::tlm_memory;
  std::string description_;
  std::string findings_;
  bool hides_stores_ = false;
  unsigned word_bytes_ = sizeof(Word);
  unsigned most_cores_ = kMaxCores;
  unsigned usual_most_cores_ = kMaxCores;
};

}  // namespace i2e
