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

  std::unique_ptr<ProcessorModule> processor(RunContext& context, CoreId core) override;
  std::unique_ptr<Stage> segment_stage(RunContext& context, unsigned index) override;
  std::unique_ptr<Stage> store_buffer_stage(RunContext& context, CoreId core) override;
  std::unique_ptr<MemorySystem> memory(RunContext& context, unsigned cores) override;
  void require_room(const Program& program, const Sizes& sizes) const override;
  std::optional<Finding> fault() override;
  void take_bins(std::map<std::string, std::uint64_t>& bins) override;
  void power_on(std::optional<std::uint64_t> seed) override;
  void show_events_of(Platform& platform) override;
  void close_wave() override;

 protected:
  RtlSimulator& simulator() const { return *simulator_; }

 private:
  RtlSelection blocks_;
  std::unique_ptr<RtlSimulator> simulator_;
};

}  // namespace i2e
