#include "i2e/check/trace/commits/tracer.h"

#include <algorithm>
#include <utility>

namespace i2e::commits {

const Format* find_format(const LineReader& lines, std::string_view line) {
  static constexpr std::array kFormats = {&kSail,   &kWhisper,    &kSpike,
                                          &kRocket, &kWhisperCsv, &kIbex};
  std::string buffer;
  const Fields fields(lines, without_colours(line, buffer));
  if (fields.has("pc , instr , gpr ,")) {
    lines.fail(
        "riscv-dv's CSV leaves out stores, addresses and source registers, so it cannot be "
        "judged; give i2e the log that it was made from");
  }
  const auto* const found =
      std::ranges::find_if(kFormats, [&](const Format* format) { return format->owns(fields); });
  return found != kFormats.end() ? *found : nullptr;
}

std::string_view without_colours(std::string_view line, std::string& buffer) {
  constexpr char kEscape = 27;
  if (!line.contains(kEscape)) return line;
  buffer.clear();
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line[at] != kEscape) {
      buffer += line[at];
    } else if (line.substr(at + 1).starts_with('[')) {
      at = std::min(line.find_first_not_of("0123456789;?", at + 2), line.size());
    } else if (line.substr(at + 1).starts_with("(B")) {
      at += 2;
    }
  }
  return buffer;
}

std::optional<std::uint8_t> privilege_named(std::string_view name) {
  if (name.empty() || name.size() > 2) return std::nullopt;
  if (name.size() == 2 && to_lower(name[0]) != 'h' && to_lower(name[0]) != 'v') return std::nullopt;
  switch (to_lower(name.back())) {
    case 'u': return 0;
    case 's': return 1;
    case 'm':
    case 'd': return riscv::kMachineMode;
    default: return std::nullopt;
  }
}

Tracer::Hart& Tracer::hart(CoreId core) {
  if (core >= harts_.size()) harts_.resize(core + 1);
  return harts_[core];
}

Retirement& Tracer::start(const Fields& line, CoreId core, Addr pc, std::uint32_t word,
                          unsigned xlen) {
  if (spare_.empty()) spare_.push_back(std::make_unique<Entry>());
  Entry& record = *waiting_.emplace_back(std::move(spare_.back()));
  spare_.pop_back();
  record.clear();
  record.core = core;
  record.pc = pc;
  record.word = riscv::length_of(word) == 2 ? word & 0xffff : word;
  record.xlen = given_xlen != 0 ? given_xlen : xlen;
  record.position = line.lines().line_number();
  record.follows_trap = std::exchange(hart(core).has_trapped, false);
  return record;
}

Retirement* Tracer::next() {
  constexpr std::size_t kLongestWait = 1 << 14;
  if (waiting_.empty()) return nullptr;
  const Entry& oldest = *waiting_.front();
  if (oldest.awaited != 0 && waiting_.size() > kLongestWait)
    supply(oldest.core, oldest.awaited, std::nullopt);
  if (oldest.is_held || oldest.awaited != 0) return nullptr;
  spare_.push_back(std::move(waiting_.front()));
  waiting_.pop_front();
  return spare_.back().get();
}

void Tracer::await(Retirement& record, unsigned reg) {
  supply(record.core, reg, std::nullopt);
  auto& entry = static_cast<Entry&>(record);
  entry.awaited = reg;
  if (reg != 0) hart(record.core).awaiting[reg] = &entry;
}

void Tracer::supply(CoreId core, unsigned reg, std::optional<Word> value) {
  Entry* const entry = std::exchange(hart(core).awaiting[reg], nullptr);
  if (entry == nullptr) return;
  entry->awaited = 0;
  entry->lacks_result = !value;
  if (value) entry->results.push_back({reg, *value});
}

void Tracer::release_all() {
  for (const std::unique_ptr<Entry>& entry : waiting_) {
    entry->is_held = false;
    supply(entry->core, entry->awaited, std::nullopt);
  }
}

// A log of one hart that is numbered with the others has gaps all over, which mean nothing.
void Tracer::note_number(Retirement& record, std::uint64_t number) {
  constexpr std::int64_t kStepsForAGap = 64;
  const std::uint64_t own = std::exchange(hart(record.core).number, number);
  const std::uint64_t any = std::exchange(last_number_, number);
  const bool skips = own != kAbsent && number > own + 1 && number != any + 1;
  record.follows_gap = skips && trust_in_numbers_ > 0;
  trust_in_numbers_ += skips ? -kStepsForAGap : 1;
}

}  // namespace i2e::commits
