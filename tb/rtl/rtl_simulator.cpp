#include "rtl/rtl_simulator.h"

#include <array>
#include <cstdarg>
#include <cstdio>
#include <utility>

#include "rtl/rtl_printf.h"

namespace i2e {
namespace {

// Verilator's printf has no context argument. Only the first error of a run matters.
std::string first_rtl_message;
bool rtl_is_muted = false;

// A user's block may pass its reset through some stages.
constexpr unsigned kUserResetCycles = 16;

}  // namespace

RtlSimulator::RtlSimulator(const std::string& wave_path, std::uint8_t bug_code)
    : bug_code_(bug_code) {
  rtl_is_muted = false;
  first_rtl_message.clear();
  // Without this, the first model starts a thread pool.
  context_.threads(1);
  context_.assertOn(bug_code == 0);
  context_.fatalOnError(false);
  if (!wave_path.empty()) wave_ = std::make_unique<Wave>(context_, wave_path);
}

void RtlSimulator::mute() { rtl_is_muted = true; }

RtlModel RtlSimulator::make(const RtlSource& source, const std::string& name) {
  std::unique_ptr<VerilatedBlock> block = source.make(context_, name.c_str());
  if (wave_) wave_->add(*block);
  for (const auto& [count, bin] : block->cover_points) cover_points_[bin].push_back(count);
  if (auto* const foreign = dynamic_cast<ForeignBlock*>(block.get())) {
    foreign->prints = !rtl_is_muted;
    foreign_.push_back(foreign);
  }
  if (source.file.empty()) {
    RtlModel model(std::move(block), name);
    model.input("bug_i", 8).set(bug_code_);
    return model;
  }
  RtlModel model(std::move(block), source.file, kUserResetCycles);
  // Its initial blocks run now, and not in the process of each run.
  model.reset();
  return model;
}

Clock& RtlSimulator::clock(RunContext& context) {
  if (!clock_) clock_ = std::make_unique<Clock>("clock", context, wave_.get());
  return *clock_;
}

PairBins& RtlSimulator::pairs(const std::string& block,
                              const std::vector<PairBins::Group>& groups) {
  return pairs_.try_emplace(block, groups).first->second;
}

void RtlSimulator::take_bins(std::map<std::string, std::uint64_t>& bins) {
  for (auto& [block, pairs] : pairs_) pairs.take("pair/" + block, bins);
  auto place = bins.begin();
  for (const auto& [bin, counts] : cover_points_) {
    place = bins.try_emplace(place, bin);
    for (const std::uint32_t* const count : counts) place->second += *count;
    ++place;
  }
  // Only now, as signals that are wired together share a counter.
  for (const auto& [bin, counts] : cover_points_) {
    for (std::uint32_t* const count : counts) *count = 0;
  }
}

void RtlSimulator::set_power_on_seed(std::optional<std::uint64_t> seed) {
  for (std::size_t index = 0; index < foreign_.size(); ++index)
    foreign_[index]->power_on_seed =
        seed ? std::optional(Random::derive(*seed, index)) : std::nullopt;
}

std::optional<std::string> RtlSimulator::take_failed_assertion() {
  std::optional<std::string> first;
  for (ForeignBlock* block : foreign_) {
    if (std::optional<std::string> stop = block->take_stop(); !first) first = std::move(stop);
  }
  if (first) return first;
  if (!context_.gotError() && !context_.gotFinish()) return std::nullopt;
  context_.gotError(false);
  context_.gotFinish(false);
  std::string message = std::exchange(first_rtl_message, {});
  message.erase(0, !message.contains("Error: ") ? 0 : message.find("Error: ") + 7);
  return message.substr(0, message.find('\n'));
}

}  // namespace i2e

int i2e_rtl_printf(const char* format, ...) {
  std::array<char, 1024> buffer;
  std::va_list arguments;
  va_start(arguments, format);
  const int length = std::vsnprintf(buffer.data(), buffer.size(), format, arguments);
  va_end(arguments);
  const std::string_view text = buffer.data();
  if (!text.contains("%Error") && !text.contains("Verilog $")) {
    if (!i2e::rtl_is_muted) std::fputs(buffer.data(), stderr);
  } else if (i2e::first_rtl_message.empty()) {
    i2e::first_rtl_message = text;
  }
  return length;
}
