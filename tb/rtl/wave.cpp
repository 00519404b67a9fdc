#include "rtl/wave.h"

#include <Vi2e_event_probe.h>
#include <gtkwave/fstapi.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/check/trace/trace_writer.h"

namespace i2e {
namespace {

constexpr Ticks kHalfCycle = kTicksPerCycle / 2;
// A slow target must not fill the file with the clock alone.
constexpr Ticks kLongestGap = 4 * kHorizon;

// Verilator builds a model for one format, so VCD is made from the FST.
bool convert_to_vcd(const std::string& fst_path, const std::string& vcd_path) {
  void* const reader = fstReaderOpen(fst_path.c_str());
  if (reader == nullptr) return false;
  std::FILE* const out = std::fopen(vcd_path.c_str(), "w");
  bool written = out != nullptr && fstReaderProcessHier(reader, out) != 0;
  if (written) {
    fstReaderSetFacProcessMaskAll(reader);
    fstReaderIterBlocks(reader, nullptr, nullptr, out);
  }
  fstReaderClose(reader);
  if (out != nullptr && std::fclose(out) != 0) written = false;
  return written;
}

}  // namespace

Wave::Wave(VerilatedContext& context, std::string path) : path_(std::move(path)) {
  context.traceEverOn(true);
  file_.set_time_resolution("1ps");
  probe_ = std::make_unique<Vi2e_event_probe>(&context, "monitor");
  probe_->trace(&file_, 1);
}

Wave::~Wave() = default;

void Wave::add(VerilatedBlock& block) {
  if (!file_.isOpen() && !closed_) block.record_in(file_);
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
  if (!file_.isOpen()) file_.open(fst_path().c_str());
  time_ = std::max(time_ + 1, picoseconds);
  probe_->clk_i = time_ / (kHalfCycle * kPhasesPerTick) % 2;
  probe_->eval();
  file_.dump(time_);
}

std::string Wave::fst_path() const { return path_.ends_with(".vcd") ? path_ + ".fst" : path_; }

void Wave::close() {
  if (closed_) return;
  dump(0);
  file_.close();
  closed_ = true;
  if (fst_path() == path_) return;
  const bool converted = convert_to_vcd(fst_path(), path_);
  std::remove(fst_path().c_str());
  if (!converted) throw InputError(path_, 0, "cannot write the waveform");
}

}  // namespace i2e
