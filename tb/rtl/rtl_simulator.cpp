#include "rtl/rtl_simulator.h"

#include <array>
#include <cstdarg>
#include <cstdio>
#include <utility>

#include "rtl/rtl_printf.h"

namespace i2e {
namespace {

// Verilator's printf has no context argument. Only the first message of a run matters.
std::string first_rtl_message;

}  // namespace

RtlSimulator::RtlSimulator(const std::string& wave_path, std::uint8_t bug_code)
    : bug_code_(bug_code) {
  // Without this, the first model starts a thread pool.
  context_.threads(1);
  context_.assertOn(bug_code == 0);
  context_.fatalOnError(false);
  if (!wave_path.empty()) wave_ = std::make_unique<Wave>(context_, wave_path);
}

RtlModel RtlSimulator::make(const RtlSource& source, const std::string& name) {
  std::unique_ptr<VerilatedBlock> block = source.make(context_, name.c_str());
  if (wave_) wave_->add(*block);
  RtlModel model(std::move(block), source.file.empty() ? name : source.file);
  if (source.file.empty()) model.input("bug_i", 8).set(bug_code_);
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
}

std::optional<std::string> RtlSimulator::take_failed_assertion() {
  if (!context_.gotError()) return std::nullopt;
  context_.gotError(false);
  context_.gotFinish(false);
  std::string message = std::exchange(first_rtl_message, {});
  message.erase(0, message.find("Error: ") == std::string::npos ? 0 : message.find("Error: ") + 7);
  return message.substr(0, message.find('\n'));
}

}  // namespace i2e

int i2e_rtl_printf(const char* format, ...) {
  if (!i2e::first_rtl_message.empty()) return 0;
  std::array<char, 1024> text;
  std::va_list arguments;
  va_start(arguments, format);
  const int length = std::vsnprintf(text.data(), text.size(), format, arguments);
  va_end(arguments);
  i2e::first_rtl_message = text.data();
  return length;
}
