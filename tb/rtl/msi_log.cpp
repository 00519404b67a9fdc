#include "rtl/msi_log.h"

#include <fmt/core.h>

namespace i2e::msi {
namespace {

std::string describe(const Log::Entry& entry) {
  static constexpr std::array kMessages = {"none", "GetS",   "GetM",       "Put",       "ProbeAck",
                                           "Data", "PutAck", "Invalidate", "Downgrade", "Recall"};
  static constexpr std::array kLines = {"I", "S", "M", "IS", "IM", "SM", "SI", "MI", "II"};
  static constexpr std::array kSets = {"I", "S", "M", "SI", "MS", "MI"};
  const char* const message = kMessages.at(entry.kind);
  switch (entry.fate) {
    case Log::Fate::sent_to_cache:
      return fmt::format("directory sends {} to cache {}", message, entry.cache);
    case Log::Fate::reached_cache:
      return fmt::format("cache {} gets {}: {} to {}", entry.cache, message, kLines.at(entry.state),
                         kLines.at(entry.next_state));
    default:
      return fmt::format("directory gets {} from cache {}: {} to {}{}", message, entry.cache,
                         kSets.at(entry.state), kSets.at(entry.next_state),
                         entry.fate == Log::Fate::turned_away ? ", and it must wait" : "");
  }
}

}  // namespace

void Log::start(const Program& program) {
  program_ = &program;
  lines_.resize(program.locations.size());
  for (Line& line : lines_) line.count = 0;
}

std::string Log::text(Addr address) const {
  const int index = program_->find_location(address);
  if (index < 0) return "";
  const Line& line = lines_[index];
  std::string text = fmt::format("\n  the last messages about {}:{}",
                                 program_->locations[index].name, line.count == 0 ? " none" : "");
  for (std::uint64_t n = line.count - std::min<std::uint64_t>(line.count, kKept); n < line.count;
       ++n) {
    const Entry& entry = line.entries[n % kKept];
    text += fmt::format("\n    t={} {}", entry.tick, describe(entry));
  }
  return text;
}

}  // namespace i2e::msi
