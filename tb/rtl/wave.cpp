#include "rtl/wave.h"

#include <Vi2e_event_probe.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/check/trace/trace_writer.h"
#include "rtl/wave_files.h"

namespace i2e {
namespace {

constexpr Ticks kHalfCycle = kTicksPerCycle / 2;
// A slow target must not fill the file with the clock alone.
constexpr Ticks kLongestGap = 4 * kHorizon;

}  // namespace

Wave::Wave(VerilatedContext& context, std::string path) : path_(std::move(path)) {
  context.traceEverOn(true);
  file_.set_time_resolution("1ps");
  probe_ = std::make_unique<Vi2e_event_probe>(&context, "monitor");
}

Wave::~Wave() = default;

void Wave::add(VerilatedBlock& block) {
  if (file_.isOpen() || closed_) return;
  auto* const foreign = dynamic_cast<ForeignBlock*>(&block);
  foreign != nullptr ? foreign_.push_back(foreign) : own_.push_back(&block);
}

void Wave::run_clock_until(Ticks tick) {
  const Ticks last = std::max(time_ / kPhasesPerTick, tick - std::min(tick, kLongestGap));
  for (Ticks edge = (last / kHalfCycle + 1) * kHalfCycle; edge < tick; edge += kHalfCycle) {
    sample(edge);
  }
}

void Wave::write(const Observation& seen) {
  const std::uint64_t phase =
      sc_core::sc_time_stamp().value() / (duration_of(1).value() / kPhasesPerTick);
  run_clock_until(phase / kPhasesPerTick + 1);
  const Event& event = seen.event;
  ++probe_->count_i;
  probe_->core_i = event.core;
  probe_->pc_i = static_cast<std::uint32_t>(event.pc);
  probe_->address_i = event.address;
  probe_->read_i = event.read;
  probe_->written_i = event.written;
  // A SystemVerilog string ends in the lowest byte.
  probe_->kind_i = {};
  std::ranges::reverse_copy(keyword(event.kind), reinterpret_cast<char*>(probe_->kind_i.data()));
  dump(phase);
}

// Several events may happen at one instant of SystemC, and each needs a time of its own.
void Wave::dump(std::uint64_t picoseconds) {
  if (closed_) return;
  if (!file_.isOpen()) {
    // A newer Verilator heeds only the first of these calls, and takes the models that exist then.
    probe_->trace(&file_, 1);
    for (VerilatedBlock* block : own_) block->record_in(file_);
    file_.open(part_path(foreign_.size()).c_str());
    for (std::size_t index = 0; index < foreign_.size(); ++index)
      foreign_[index]->record(part_path(index));
  }
  time_ = std::max(time_ + 1, picoseconds);
  probe_->clk_i = time_ / (kHalfCycle * kPhasesPerTick) % 2;
  probe_->eval();
  file_.dump(time_);
  for (ForeignBlock* block : foreign_) block->sample(time_);
}

std::string Wave::part_path(std::size_t index) const {
  return path_ + ".part" + std::to_string(index);
}

void Wave::close() {
  if (closed_) return;
  dump(0);
  file_.close();
  closed_ = true;
  for (ForeignBlock* block : foreign_) block->record("");
  std::vector<std::string> parts;
  for (std::size_t index = 0; index <= foreign_.size(); ++index) parts.push_back(part_path(index));
  const bool written = make_own_wave_vcd(parts.back()) && merge_waves(parts, path_);
  for (const std::string& part : parts) std::remove(part.c_str());
  if (!written) throw InputError(path_, 0, "cannot write the waveform");
}

}  // namespace i2e
