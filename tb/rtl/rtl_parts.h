#pragma once

#include <memory>
#include <string>

#include "i2e/platform/platform.h"
#include "rtl/rtl_block.h"

namespace i2e {

class RtlSimulator;

struct RtlOptions {
  RtlSelection blocks;
  std::string bug;        // the name of one to inject; it turns the assertions off
  std::string wave_path;  // FST, or VCD if it ends in .vcd; empty for none
};

// Parts with Verilated RTL in the place of the selected blocks. It must outlive its platform.
class RtlParts : public Parts {
 public:
  explicit RtlParts(const RtlOptions& options);
  ~RtlParts() override;

  std::unique_ptr<OrderingLogic> load_queue(RunContext& context, CoreId core) override;
  std::unique_ptr<SegmentLogic> segment(RunContext& context, unsigned index) override;
  std::unique_ptr<StoreBufferLogic> store_buffer(RunContext& context, CoreId core) override;
  std::unique_ptr<MemorySystem> memory(RunContext& context, unsigned cores) override;
  std::optional<Finding> fault() override;
  void show_events_of(Platform& platform) override;
  void close_wave() override;

 private:
  RtlSelection blocks_;
  std::unique_ptr<RtlSimulator> simulator_;
  std::unique_ptr<tlm::tlm_analysis_if<Observation>> probe_;
};

}  // namespace i2e
