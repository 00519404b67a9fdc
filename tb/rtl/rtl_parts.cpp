#include "rtl/rtl_parts.h"

#include <fmt/format.h>

#include "i2e/base/input_error.h"
#include "i2e/platform/processor_module.h"
#include "rtl/adapters.h"
#include "rtl/bugs.h"
#include "rtl/cluster.h"
#include "rtl/own_blocks.h"

namespace i2e {
namespace {

void require_depth(const char* what, unsigned wanted, unsigned built, const char* cmake_option) {
  if (wanted <= built) return;
  throw InputError(fmt::format("the RTL {} was built with {} entries, not {}; CMake's {} sets that",
                               what, built, wanted, cmake_option));
}

// The top as it was Verilated, and for more cores than that has, its parts.
std::vector<RtlSource> memory_sizes(MakeBlock& top, MakeBlock& home, MakeBlock& node,
                                    unsigned cores) {
  return {{top}, {[&home, &node, cores](VerilatedContext& context, const char* name) {
            return make_cluster(context, name, home, node, cores);
          }}};
}

}  // namespace

RtlParts::RtlParts(const RtlOptions& options)
    : blocks_(options.blocks),
      simulator_(std::make_unique<RtlSimulator>(
          options.wave_path, options.bug.empty() ? 0 : find_bug(options.bug).code)) {}

RtlParts::~RtlParts() = default;

std::unique_ptr<ProcessorModule> RtlParts::processor(RunContext& context, CoreId core) {
  if (!blocks_.has(RtlBlock::load_queue)) return Parts::processor(context, core);
  return make_rtl_core(context, *simulator_, {make_Vi2e_load_queue}, core);
}

std::unique_ptr<Stage> RtlParts::segment_stage(RunContext& context, unsigned index) {
  if (!blocks_.has(RtlBlock::hmb_segment)) return Parts::segment_stage(context, index);
  return make_rtl_hmb_segment(context, *simulator_, {make_Vi2e_hmb_segment}, index);
}

std::unique_ptr<Stage> RtlParts::store_buffer_stage(RunContext& context, CoreId core) {
  if (!blocks_.has(RtlBlock::store_buffer)) return Parts::store_buffer_stage(context, core);
  return make_rtl_store_buffer(context, *simulator_, {make_Vi2e_store_buffer}, core);
}

std::unique_ptr<MemorySystem> RtlParts::memory(RunContext& context, unsigned cores) {
  if (blocks_.has(RtlBlock::msi)) {
    return make_rtl_memory(
        context, *simulator_, "msi",
        memory_sizes(make_Vi2e_msi, make_Vi2e_msi_home, make_Vi2e_msi_node, cores), cores);
  }
  if (!blocks_.has(RtlBlock::ccm)) return Parts::memory(context, cores);
  return make_rtl_memory(
      context, *simulator_, "ccm",
      memory_sizes(make_Vi2e_ccm, make_Vi2e_ccm_home, make_Vi2e_request_buffer, cores), cores);
}

void RtlParts::require_room(const Program& program, const Sizes& sizes) const {
  if (blocks_.has(RtlBlock::load_queue)) {
    require_depth("load queue", sizes.rob, I2E_RTL_LOAD_QUEUE_DEPTH, "I2E_RTL_LOAD_QUEUE_DEPTH");
  }
  if (blocks_.has(RtlBlock::store_buffer)) {
    require_depth("store buffer", sizes.store_buffer, I2E_RTL_STORE_BUFFER_DEPTH,
                  "I2E_RTL_STORE_BUFFER_DEPTH");
  }
  if (blocks_.has(RtlBlock::hmb_segment)) {
    require_depth("segment", sizes.segment, I2E_RTL_SEGMENT_DEPTH, "I2E_RTL_SEGMENT_DEPTH");
  }
  if (!blocks_.has(RtlBlock::ccm) && !blocks_.has(RtlBlock::msi)) return;
  require_depth("request buffer", sizes.request_buffer, I2E_RTL_REQUEST_BUFFER_DEPTH,
                "I2E_RTL_REQUEST_BUFFER_DEPTH");
  if (program.locations.size() <= I2E_RTL_MEMORY_CELLS) return;
  throw InputError(program.file, 0,
                   fmt::format("it has {} locations, and the RTL memory was built with {} cells; "
                               "CMake's I2E_RTL_MEMORY_CELLS sets that",
                               program.locations.size(), I2E_RTL_MEMORY_CELLS));
}

std::optional<Finding> RtlParts::fault() {
  const std::optional<std::string> message = simulator_->take_failed_assertion();
  if (!message) return std::nullopt;
  return Finding{Status::failed, "rtl-assertion", *message};
}

void RtlParts::take_bins(std::map<std::string, std::uint64_t>& bins) {
  simulator_->take_bins(bins);
}

void RtlParts::power_on(std::optional<std::uint64_t> seed) { simulator_->set_power_on_seed(seed); }

void RtlParts::show_events_of(Platform& platform) {
  if (Wave* const wave = simulator_->wave()) platform.subscribe(*wave);
}

void RtlParts::close_wave() {
  if (Wave* const wave = simulator_->wave()) wave->close();
}

}  // namespace i2e
