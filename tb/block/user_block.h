#pragma once

#include <memory>
#include <optional>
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
  enum class Type : std::uint8_t { load_queue, store_buffer, memory, axi_memory, tlm_memory };

  // Throws InputError.
  explicit UserBlock(const std::string& path);

  const std::string& path() const { return path_; }  // absolute
  // "an AXI4 memory with 4 ports of 32 bits at 0x0:0x1000"
  const std::string& description() const { return description_; }
  // Tells one build of the file from another.
  std::string digest() const;
  bool has_atomics() const { return has_atomics_; }
  bool stands_in_for(RtlBlock block) const;
  // Throws InputError if it has no port for each of so many cores.
  void require_cores(unsigned cores) const;

  // With this block in its place. It must outlive them.
  std::unique_ptr<Parts> make_parts(const RtlOptions& options) const;

 private:
  class PartsWithIt;

  void inspect_pins();

  std::string path_;
  std::unique_ptr<VerilatedBlock> (*make_verilated_)(VerilatedContext&, const char*) = nullptr;
  void (*make_tlm_)(TlmBench&) = nullptr;
  Type type_ = Type::tlm_memory;
  AddressRanges ranges_;
  std::string description_;
  bool has_atomics_ = true;
  unsigned most_cores_ = kMaxCores;
};

// What a block must have been built with to be loaded here.
std::string block_signature(const std::string& verilator_version);

}  // namespace i2e
