#pragma once

#include <array>
#include <string>
#include <vector>

#include "i2e/machine/coverage.h"
#include "i2e/platform/scheduling/scheduler.h"
#include "i2e/program/program.h"
#include "rtl/pair_bins.h"
#include "rtl/rtl_model.h"

namespace i2e {

// Reads the notes of rtl/i2e_msi.sv. It counts the protocol's transitions and races, and keeps the
// last messages about each line.
class MsiObserver {
 public:
  static bool fits(const RtlModel& rtl) { return rtl.has("directory_note_o"); }
  // To those of a memory's port, whose second group is its responses.
  static void add_events(std::vector<PairBins::Group>& groups);

  explicit MsiObserver(const RtlModel& rtl);

  void start_run(const Program& program);
  // Of a settled cycle. Returns the caches that work in it.
  Mask observe(Ticks tick, Coverage& coverage);
  unsigned events_of(unsigned cache) const;
  // Lines that end a report.
  std::string history(Addr address) const;

 private:
  enum class Fate : std::uint8_t { sent_to_cache, reached_cache, reached_directory, turned_away };

  struct Entry {
    Ticks tick;
    Fate fate;
    std::uint8_t message;
    std::uint8_t cache;
    std::uint8_t state;  // of the receiver, before and after
    std::uint8_t next_state;

    std::string text() const;
  };

  static constexpr unsigned kKept = 16;
  struct Line {
    std::uint64_t count = 0;
    std::array<Entry, kKept> entries;
  };

  void observe_cache(Slot cache, Ticks tick, Coverage& coverage);
  void observe_directory(Ticks tick, Coverage& coverage);
  int line_of(Addr address) const;
  void log(Addr address, const Entry& entry);

  Signal cache_valid_, cache_notes_, directory_valid_, directory_note_, receivers_, reply_;
  const Program* program_ = nullptr;
  std::vector<Line> lines_;
};

}  // namespace i2e
