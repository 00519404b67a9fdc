#include "block/user_block.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "block/axi_memory.h"
#include "block/axi_pins.h"
#include "block/tlm_memory.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/platform/processor_module.h"
#include "i2e/verilog/block_builder.h"
#include "rtl/adapters.h"

namespace i2e {
namespace {

// Where a block does not say, it is trusted with no more than this. Two addresses that a small
// memory takes for one would look like a bug.
constexpr std::uint64_t kSafeSize = 4096;
// Accellera's example memory, which many models start from, refuses its own last word.
constexpr std::uint64_t kSafeTlmSize = kSafeSize - sizeof(Word);
// An address bus this narrow is taken to be as wide as its memory.
constexpr unsigned kExactAddressBits = 20;
// Cores that share an AXI port need IDs of their own, which it may not have for more.
constexpr unsigned kUsualCores = 4;

std::string bytes_of(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored))
    throw InputError(path, 0, "there is no such file");
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return std::move(bytes).str();
}

}  // namespace

class UserBlock::PartsWith final : public RtlParts {
 public:
  PartsWith(const RtlOptions& options, std::span<const UserBlock> blocks)
      : RtlParts(options), blocks_(blocks) {}

  std::unique_ptr<ProcessorModule> processor(RunContext& context, CoreId core) override {
    const UserBlock* const block = block_for(RtlBlock::load_queue);
    if (block == nullptr) return RtlParts::processor(context, core);
    return make_rtl_core(context, simulator(), source_of(*block), core);
  }

  std::unique_ptr<Stage> store_buffer_stage(RunContext& context, CoreId core) override {
    const UserBlock* const block = block_for(RtlBlock::store_buffer);
    if (block == nullptr) return RtlParts::store_buffer_stage(context, core);
    return make_rtl_store_buffer(context, simulator(), source_of(*block), core);
  }

  std::unique_ptr<Stage> segment_stage(RunContext& context, unsigned index) override {
    const UserBlock* const block = block_for(RtlBlock::hmb_segment);
    if (block == nullptr) return RtlParts::segment_stage(context, index);
    return make_rtl_hmb_segment(context, simulator(), source_of(*block), index);
  }

  std::unique_ptr<MemorySystem> memory(RunContext& context, unsigned cores) override {
    const UserBlock* const block = block_for(RtlBlock::ccm);
    if (block == nullptr) return RtlParts::memory(context, cores);
    if (block->type_ == Type::tlm_memory)
      return make_tlm_memory(context, cores, *block->make_tlm_, block->ranges_, block->path_);
    if (block->type_ == Type::memory)
      return make_rtl_memory(context, simulator(), "memory", {source_of(*block)}, cores);
    return make_axi_memory(context, simulator(), source_of(*block), cores, block->ranges_,
                           block->has_atomics_);
  }

 private:
  static RtlSource source_of(const UserBlock& block) {
    return {block.make_verilated_, block.path_};
  }

  const UserBlock* block_for(RtlBlock place) const {
    const auto found = std::ranges::find_if(
        blocks_, [place](const UserBlock& one) { return one.stands_in_for(place); });
    return found == blocks_.end() ? nullptr : &*found;
  }

  std::span<const UserBlock> blocks_;
};

UserBlock::UserBlock(const std::string& path)
    : path_(std::filesystem::absolute(path).lexically_normal()) {
  // Loading runs the file's code, so one that is no block is refused before that.
  if (bytes_of(path_).find("i2e_block_signature") == std::string::npos) {
    throw InputError(path, 0, "it is not a block; `i2e block` builds one from your sources");
  }
  const OutputAside aside;
  void* const library = dlopen(path_.c_str(), RTLD_NOW);
  if (library == nullptr) throw InputError(path, 0, fmt::format("cannot load it: {}", dlerror()));
  const auto* const signature = static_cast<const char*>(dlsym(library, "i2e_block_signature"));
  const auto* const ranges = static_cast<const char*>(dlsym(library, "i2e_block_ranges"));
  const auto* const verilated =
      static_cast<MakeBlock* const*>(dlsym(library, "i2e_verilated_block"));
  mutant_ = static_cast<unsigned*>(dlsym(library, "i2e_mutant"));
  make_tlm_ = reinterpret_cast<MakeTlmBlock*>(dlsym(library, "i2e_tlm_block"));
  if (signature == nullptr || ranges == nullptr || (verilated == nullptr && make_tlm_ == nullptr)) {
    throw InputError(path, 0, "none of its sources has an I2E_TLM_BLOCK");
  }
  const std::string version = VERILATOR_VERSION;
  const std::string own =
      block_signature(verilated == nullptr ? "" : version.substr(0, version.find(' ')));
  if (signature != own) {
    throw InputError(
        path, 0,
        fmt::format("it was built with {}, and this is {}; build it again", signature, own));
  }

  ranges_ = parse_ranges(ranges);
  if (verilated != nullptr) {
    make_verilated_ = *verilated;
    inspect_pins();
    return;
  }
  if (ranges_.empty()) ranges_ = {{0, kSafeTlmSize}};
  has_atomics_ = false;
  description_ = fmt::format("a TLM memory at {}, without atomics", to_string(ranges_));
}

void UserBlock::inspect_pins() {
  RtlSimulator simulator("", 0);
  RtlSimulator::mute();
  const RtlModel rtl = simulator.make({make_verilated_, path_}, "block");
  if (AxiPins::are_on(rtl)) {
    const std::vector<AxiPins> ports = AxiPins::all_on(rtl);
    const unsigned address_bits = std::min(ports[0].ar.address.bits, ports[0].aw.address.bits);
    if (ranges_.empty())
      ranges_ = {{0, address_bits <= kExactAddressBits ? bit(address_bits) : kSafeSize}};
    for (const auto& [base, size] : ranges_) {
      if (base + (size - 1) > first_slots(address_bits)) {
        rtl.refuse(fmt::format("its addresses have {} bits, too few for --range {}", address_bits,
                               to_string({{base, size}})));
      }
    }
    type_ = Type::axi_memory;
    usual_most_cores_ = std::max<unsigned>(ports.size(), kUsualCores);
    has_atomics_ = grants_exclusives(rtl, ports[0], ranges_);
    description_ = fmt::format("an AXI4 memory with {} port{} of {} bits at {}, {} atomics",
                               ports.size(), ports.size() == 1 ? "" : "s", ports[0].write_data.bits,
                               to_string(ranges_), has_atomics_ ? "with" : "without");
    return;
  }
  if (rtl.has("issuable_o")) {
    type_ = Type::load_queue;
    description_ = "a load queue";
  } else if (rtl.has("core_valid_i")) {
    type_ = Type::store_buffer;
    description_ = "a store buffer";
  } else if (rtl.has("reorderable_o")) {
    type_ = Type::hmb_segment;
    description_ = "a segment of HMB";
  } else if (rtl.has("req_valid_i")) {
    type_ = Type::memory;
    hides_stores_ = !rtl.has("perform_o");
    most_cores_ = rtl.input("req_valid_i", RtlModel::kAnyWidth).bits();
    description_ = fmt::format("a memory with {} ports that reports {}performs", most_cores_,
                               hides_stores_ ? "no " : "");
  } else {
    rtl.refuse(
        "it has no AXI4 port (an input that ends in awvalid), and no pin of a load queue "
        "(issuable_o), a store buffer (core_valid_i) or a memory (req_valid_i)");
  }
  if (!ranges_.empty())
    rtl.refuse("--range is for AXI4 and TLM; a block with i2e's pins takes any address");
}

std::string UserBlock::digest() const {
  return fmt::format("{:08x}",
                     static_cast<std::uint32_t>(std::hash<std::string>()(bytes_of(path_))));
}

bool UserBlock::stands_in_for(RtlBlock block) const {
  if (type_ == Type::load_queue) return block == RtlBlock::load_queue;
  if (type_ == Type::store_buffer) return block == RtlBlock::store_buffer;
  if (type_ == Type::hmb_segment) return block == RtlBlock::hmb_segment;
  return block == RtlBlock::ccm || block == RtlBlock::msi;
}

bool UserBlock::fits(Machine machine) const {
  return type_ != (machine == Machine::hmb ? Type::store_buffer : Type::hmb_segment);
}

Addr UserBlock::reach() const {
  return ranges_.empty() ? ~Addr{0} : std::ranges::max(ranges_, {}, &AddressRange::size).size;
}

void UserBlock::choose_mutant(unsigned number) const {
  if (mutant_ != nullptr) *mutant_ = number;
}

void UserBlock::require_cores(unsigned cores) const {
  if (cores <= most_cores_) return;
  throw InputError(path_, 0, fmt::format("it has {} ports, and --cores is {}", most_cores_, cores));
}

std::unique_ptr<Parts> UserBlock::make_parts(const RtlOptions& options,
                                             std::span<const UserBlock> blocks) {
  return std::make_unique<PartsWith>(options, blocks);
}

}  // namespace i2e
