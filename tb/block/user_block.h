#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "block/address_map.h"
#include "rtl/rtl_parts.h"

class VerilatedContext;

namespace i2e {

class TlmBench;
class VerilatedBlock;

// A file that `i2e block` has built. Its code is loaded into this process, and stays there.
class UserBlock {
 public:
  enum class Type : std::uint8_t {
    load_queue,
    store_buffer,
    hmb_segment,
    memory,
    axi_memory,
    tlm_memory
  };

  // Throws InputError.
  explicit UserBlock(const std::string& path);

  const std::string& path() const { return path_; }  // absolute
  // "an AXI4 memory with 4 ports of 32 bits at 0x0:0x1000"
  const std::string& description() const { return description_; }
  // Tells one build of the file from another.
  std::string digest() const;
  bool has_atomics() const { return has_atomics_; }
  // It reports no performs, so only its value tells which store a load read.
  bool hides_stores() const { return hides_stores_ || !ranges_.empty(); }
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

  void inspect_pins();

  std::string path_;
  std::unique_ptr<VerilatedBlock> (*make_verilated_)(VerilatedContext&, const char*) = nullptr;
  void (*make_tlm_)(TlmBench&) = nullptr;
  Type type_ = Type::tlm_memory;
  AddressRanges ranges_;
  std::string description_;
  bool has_atomics_ = true;
  bool hides_stores_ = false;
  unsigned most_cores_ = kMaxCores;
  unsigned usual_most_cores_ = kMaxCores;
  unsigned* mutant_ = nullptr;
};

}  // namespace i2e
