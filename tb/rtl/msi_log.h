#pragma once

#include <array>
#include <string>
#include <vector>

#include "i2e/platform/scheduler.h"
#include "i2e/program/program.h"

namespace i2e::msi {

// The last messages about each location of a program.
class Log {
 public:
  enum class Fate : std::uint8_t { sent_to_cache, reached_cache, reached_directory, turned_away };

  struct Entry {
    Ticks tick;
    Fate fate;
    std::uint8_t kind;  // of i2e_msi_pkg::message_e
    CoreId cache;
    std::uint8_t state;  // of the receiver, before and after
    std::uint8_t next_state;
  };

  void start(const Program& program);
  void add(Addr address, const Entry& entry) {
    const int index = program_->find_location(address);
    if (index >= 0) lines_[index].entries[lines_[index].count++ % kKept] = entry;
  }
  // Lines that end a report.
  std::string text(Addr address) const;

 private:
  static constexpr unsigned kKept = 16;

  struct Line {
    std::uint64_t count = 0;
    std::array<Entry, kKept> entries;
  };

  const Program* program_ = nullptr;
  std::vector<Line> lines_;
};

}  // namespace i2e::msi
