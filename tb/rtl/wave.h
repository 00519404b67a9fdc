#pragma once

#include <memory>
#include <string>

#include "i2e/platform/scheduling/block.h"
#include "rtl/foreign_block.h"

class Vi2e_event_probe;

namespace i2e {

// The waveform: every signal of the blocks, and under `monitor` the clock and each event.
class Wave final : public tlm::tlm_analysis_if<Observation> {
 public:
  // VCD if `path` ends in .vcd, and FST otherwise.
  Wave(VerilatedContext& context, std::string path);
  ~Wave() override;

  // Has no effect after the first sample.
  void add(VerilatedBlock& block);
  // Records the edges of the cycles that were skipped.
  void run_clock_until(Ticks tick);
  void sample(Ticks tick) { dump(tick * kPhasesPerTick); }
  void write(const Observation& seen) override;
  // Throws InputError if the file cannot be written.
  void close();

 private:
  // Of each foreign block, and then of i2e's own.
  std::string part_path(std::size_t index) const;
  void dump(std::uint64_t picoseconds);

  std::string path_;
  I2eWaveFile file_;
  std::unique_ptr<Vi2e_event_probe> probe_;
  std::vector<VerilatedBlock*> own_;
  std::vector<ForeignBlock*> foreign_;  // each writes a file of its own
  std::uint64_t time_ = 0;              // of the last sample
  bool closed_ = false;
};

}  // namespace i2e
