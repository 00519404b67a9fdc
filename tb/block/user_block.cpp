#include "block/user_block.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "block/bus_probe.h"
#include "block/model_block.h"
#include "block/rtl_bus_memory.h"
#include "block/tlm_memory.h"
#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/platform/processor_module.h"
#include "rtl/adapters.h"

namespace i2e {
namespace {

// Accellera's example memory of 4 KiB, which many models start from, refuses its own last word.
constexpr std::uint64_t kSafeTlmSize = 4096 - sizeof(Word);
// Cores that share a port need IDs of their own, which it may not have for more.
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
    return make_rtl_core(context, simulator(), block->source(), core);
  }

  std::unique_ptr<Stage> store_buffer_stage(RunContext& context, CoreId core) override {
    const UserBlock* const block = block_for(RtlBlock::store_buffer);
    if (block == nullptr) return RtlParts::store_buffer_stage(context, core);
    return make_rtl_store_buffer(context, simulator(), block->source(), core);
  }

  std::unique_ptr<Stage> segment_stage(RunContext& context, unsigned index) override {
    const UserBlock* const block = block_for(RtlBlock::hmb_segment);
    if (block == nullptr) return RtlParts::segment_stage(context, index);
    return make_rtl_hmb_segment(context, simulator(), block->source(), index);
  }

  std::unique_ptr<MemorySystem> memory(RunContext& context, unsigned cores) override {
    const UserBlock* const block = block_for(RtlBlock::ccm);
    if (block == nullptr) return RtlParts::memory(context, cores);
    if (block->type_ == Type::tlm_memory)
      return make_tlm_memory(context, cores, *block->make_tlm_, block->facts, block->path_);
    if (block->type_ == Type::memory)
      return make_rtl_memory(context, simulator(), "memory", {block->source()}, cores);
    return make_rtl_bus_memory(context, simulator(), block->source(), cores, block->facts);
  }

 private:
  const UserBlock* block_for(RtlBlock place) const {
    const auto found = std::ranges::find_if(
        blocks_, [place](const UserBlock& one) { return one.stands_in_for(place); });
    return found == blocks_.end() ? nullptr : &*found;
  }

  std::span<const UserBlock> blocks_;
};

UserBlock::UserBlock(const std::string& path)
    : path_(std::filesystem::absolute(path).lexically_normal()) {
  const OutputAside aside;
  manifest = Manifest::of(path).value_or(Manifest());
  facts = {parse_ranges(manifest.one("ranges")), bus::freedoms_without(manifest.all("without"))};
  if (manifest.members.empty()) load_code(path);
  if (make_tlm_ == nullptr) {
    inspect_pins();
    return;
  }
  if (facts.ranges.empty()) facts.ranges = {{0, kSafeTlmSize}};
  facts.may &= bus::Freedoms().set(bus::kBursts).set(bus::kByteEnables);
  description_ = "a TLM memory";
}

// Of a TLM model, or of a Verilated one of the second release, which uses i2e's own runtime.
void UserBlock::load_code(const std::string& given_path) {
  const bool is_old = manifest.notes.empty();
  if (is_old) {
    // Loading runs the file's code, so one that is no block is refused before that.
    const std::string bytes = bytes_of(path_), version = VERILATOR_VERSION;
    if (!bytes.contains("i2e_block_signature"))
      throw InputError(given_path, 0,
                       "it is not a block; `i2e block` builds one from your sources");
    if (bytes.contains("i2e_verilated_block") &&
        !bytes.contains(" and Verilator " + version.substr(0, version.find(' ')))) {
      throw InputError(given_path, 0,
                       "an older i2e built it with another Verilator; build it again with `i2e "
                       "block SOURCE... --out " +
                           shell_word(given_path) + "` and the same options");
    }
  }
  void* const library = dlopen(path_.c_str(), RTLD_NOW);
  if (library == nullptr)
    throw InputError(given_path, 0, fmt::format("cannot load it: {}", dlerror()));
  make_tlm_ = reinterpret_cast<MakeTlmBlock*>(dlsym(library, "i2e_tlm_block"));
  if (const void* const make = dlsym(library, "i2e_verilated_block"))
    make_verilated_ = *static_cast<MakeBlock* const*>(make);
  if (make_tlm_ == nullptr && make_verilated_ == nullptr)
    throw InputError(given_path, 0, "none of its sources has an I2E_TLM_BLOCK");
  if (const void* const ranges = dlsym(library, "i2e_block_ranges"))
    facts.ranges = parse_ranges(static_cast<const char*>(ranges));
  // Nothing has tried which payloads it takes.
  if (is_old && make_tlm_ != nullptr) facts.may.reset();
}

RtlSource UserBlock::source() const {
  if (make_verilated_ != nullptr) return {make_verilated_, path_};
  return {[this](VerilatedContext& /*context*/, const char* name) {
            return std::make_unique<ModelBlock>(path_, manifest, name);
          },
          path_};
}

void UserBlock::inspect_bus(const RtlModel& rtl) {
  BusRig rig(rtl);
  if (rig.ports().empty()) {
    rtl.refuse(
        fmt::format("it has no subordinate port of AXI4, AHB or Wishbone, and no pin of a load "
                    "queue (issuable_o), a store buffer "
                    "(core_valid_i) or a memory (req_valid_i)\n  --map NAME=PIN gives a pin the "
                    "name that it should have\n{}",
                    findings_));
  }
  for (const bus::Port& port : rig.wiring().ports) {
    if (!port.is_manager && !std::ranges::contains(rig.ports(), &port))
      findings_ +=
          fmt::format("  idle, since its addresses are narrower: the port of {}\n", port.name);
  }
  findings_ += probe_bus(rtl, rig, facts);
  const std::size_t count = rig.ports().size();
  const bus::Port& first = *rig.ports()[0];
  type_ = Type::bus_memory;
  usual_most_cores_ = std::max<unsigned>(count, kUsualCores);
  // Cores that share a port need IDs of their own for exclusive accesses.
  if (facts.may[bus::kExclusives])
    usual_most_cores_ =
        std::min(usual_most_cores_, rig.id_spaces() << std::min(rig.driver(0).id_bits(), 8U));
  for (const bus::Port* port : rig.ports()) word_bytes_ = std::min(word_bytes_, port->data_bytes);
  description_ =
      fmt::format("{} {} memory with {} port{} of {} bits", first.protocol[0] == 'A' ? "an" : "a",
                  first.protocol, count, count == 1 ? "" : "s", 8 * first.data_bytes);
}

void UserBlock::inspect_pins() {
  RtlSimulator simulator("", 0);
  RtlSimulator::mute();
  const RtlModel rtl = simulator.make(source(), "block");
  findings_ = fmt::format("  top module: {}\n", manifest.one("built"));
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
    findings_ += wiring_of(rtl).describe();
    return inspect_bus(rtl);
  }
  if (!facts.ranges.empty())
    rtl.refuse("--range is for a bus; a block with i2e's pins takes any address");
}

std::string UserBlock::description() const {
  if (!is_on_a_bus()) return description_;
  const bool has_atomics = facts.may[bus::kExclusives] || facts.may[bus::kAtomics];
  return fmt::format("{} at {}, {} atomics", description_, to_string(facts.ranges),
                     has_atomics ? "with" : "without");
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
  return facts.ranges.empty() ? ~Addr{0}
                              : std::ranges::max(facts.ranges, {}, &AddressRange::size).size;
}

void UserBlock::choose_mutant(unsigned number) const {
  if (!manifest.members.empty()) VerilogModel(path_, "block").choose_mutant(number);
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
