#include "rtl/msi_observer.h"

#include <fmt/format.h>

#include <algorithm>

#include "rtl/pins.h"

namespace i2e {
namespace msi {
namespace {

// These mirror rtl/i2e_msi_pkg.sv.
constexpr Addr kLineBytes = 32;
enum Message : std::uint8_t { kNone, kGetS, kGetM, kPut, kProbeAck, kData, kPutAck, kInvalidate };
enum Line : std::uint8_t { kI, kS, kM, kIS, kIM, kSM, kSI, kMI, kII };
enum Directory : std::uint8_t { kDirI, kDirS, kDirM, kDirSI, kDirMS, kDirMI };

struct Note {
  static constexpr unsigned kWords = 3;

  explicit Note(const std::uint32_t* pins) : address(wide_field(pins, 0)), bits(pins[2]) {}

  std::uint8_t state() const { return bits & 15; }
  std::uint8_t next_state() const { return bits >> 4 & 15; }
  std::uint8_t received() const { return bits >> 8 & 15; }
  std::uint8_t sent() const { return bits >> 12 & 15; }
  std::uint8_t core() const { return bits >> 16 & 63; }
  bool stale_put() const { return has(bits, 22); }
  bool replacing() const { return has(bits, 23); }
  bool waits() const { return has(bits, 24); }
  bool under_miss() const { return has(bits, 25); }
  bool hit() const { return has(bits, 26); }

  Addr address;
  std::uint32_t bits;
};

class Transitions {
 public:
  struct Row {
    std::uint8_t from;
    std::uint8_t to;
    Point point;
  };

  constexpr Transitions(std::initializer_list<Row> rows) {
    for (auto& row : points_) row.fill(Point::count);
    for (const Row& row : rows) points_[row.from][row.to] = row.point;
  }

  void count(unsigned from, unsigned to, Coverage& coverage) const {
    if (points_[from][to] != Point::count) coverage.hit(points_[from][to]);
  }

 private:
  std::array<std::array<Point, 16>, 16> points_ = {};
};

constexpr Transitions kLineTransitions = {
    {kI, kIS, Point::msi_i_to_is},
    {kI, kIM, Point::msi_i_to_im},
    {kS, kSM, Point::msi_s_to_sm},
    {kS, kSI, Point::msi_s_to_si},
    {kS, kI, Point::msi_s_to_i},
    {kM, kMI, Point::msi_m_to_mi},
    {kM, kS, Point::msi_m_to_s},
    {kM, kI, Point::msi_m_to_i},
    {kIS, kS, Point::msi_is_to_s},
    {kIM, kM, Point::msi_im_to_m},
    {kSM, kM, Point::msi_sm_to_m},
    {kSI, kI, Point::msi_si_to_i},
    {kMI, kI, Point::msi_mi_to_i},
    {kII, kI, Point::msi_ii_to_i},
    {kSM, kIM, Point::msi_upgrade_against_invalidation},
    {kSI, kII, Point::msi_eviction_against_invalidation},
    {kMI, kSI, Point::msi_eviction_against_downgrade},
    {kMI, kII, Point::msi_eviction_against_recall},
};

constexpr Transitions kDirectoryTransitions = {
    {kDirI, kDirS, Point::msi_directory_i_to_s},   {kDirI, kDirM, Point::msi_directory_i_to_m},
    {kDirS, kDirM, Point::msi_directory_s_to_m},   {kDirS, kDirI, Point::msi_directory_s_to_i},
    {kDirS, kDirSI, Point::msi_directory_s_to_si}, {kDirM, kDirI, Point::msi_directory_m_to_i},
    {kDirM, kDirMS, Point::msi_directory_m_to_ms}, {kDirM, kDirMI, Point::msi_directory_m_to_mi},
    {kDirSI, kDirI, Point::msi_directory_si_to_i}, {kDirSI, kDirS, Point::msi_directory_si_to_s},
    {kDirMS, kDirS, Point::msi_directory_ms_to_s}, {kDirMI, kDirI, Point::msi_directory_mi_to_i},
};

}  // namespace
}  // namespace msi

void MsiObserver::add_events(std::vector<PairBins::Group>& groups) {
  PairBins::Group jobs = groups[1];
  jobs.insert(jobs.end(), {"miss", "reply", "probe"});
  groups.push_back(jobs);
  groups.push_back({"directory"});
}

MsiObserver::MsiObserver(const RtlModel& rtl)
    : cache_valid_(rtl.output("cache_note_valid_o", RtlModel::kAnyWidth)),
      cache_notes_(rtl.output("cache_note_o", 32 * msi::Note::kWords * cache_valid_.bits())),
      directory_valid_(rtl.output("directory_note_valid_o")),
      directory_note_(rtl.output("directory_note_o", 32 * msi::Note::kWords)),
      receivers_(rtl.output("receivers_o", cache_valid_.bits())),
      reply_(rtl.output("reply_o", RtlModel::kAnyWidth)) {}

void MsiObserver::start_run(const Program& program) {
  program_ = &program;
  lines_.resize(program.locations.size());
  for (Line& line : lines_) line.count = 0;
}

Mask MsiObserver::observe(Ticks tick, Coverage& coverage) {
  const Mask caches = cache_valid_.get();
  for (const Slot cache : each(caches)) observe_cache(cache, tick, coverage);
  if (directory_valid_.is_high()) observe_directory(tick, coverage);
  return caches;
}

unsigned MsiObserver::events_of(unsigned cache) const {
  const msi::Note note(cache_notes_.words() + cache * msi::Note::kWords);
  const unsigned job = note.received() >= msi::kInvalidate        ? 4
                       : note.received() != msi::kNone            ? 2
                       : !note.hit() && note.sent() != msi::kNone ? 1
                                                                  : 0;
  return job | (directory_valid_.is_high() ? 8 : 0);
}

void MsiObserver::observe_cache(Slot cache, Ticks tick, Coverage& coverage) {
  const msi::Note note(cache_notes_.words() + cache * msi::Note::kWords);
  msi::kLineTransitions.count(note.state(), note.next_state(), coverage);
  if (note.hit()) {
    coverage.hit(note.state() == msi::kM   ? Point::msi_hit_modified
                 : note.state() == msi::kS ? Point::msi_hit_shared
                                           : Point::msi_hit_under_upgrade);
  }
  if (note.under_miss()) coverage.hit(Point::msi_hit_under_miss);
  if (note.waits()) {
    coverage.hit(note.state() == msi::kIS ? Point::msi_invalidation_against_fill
                                          : Point::msi_probe_against_ownership);
  }
  if (note.received() == msi::kNone) return;
  log(note.address,
      {tick, Fate::reached_cache, note.received(), cache, note.state(), note.next_state()});
}

void MsiObserver::observe_directory(Ticks tick, Coverage& coverage) {
  const msi::Note note(directory_note_.words());
  msi::kDirectoryTransitions.count(note.state(), note.next_state(), coverage);
  if (note.replacing()) coverage.hit(Point::msi_directory_replacement);
  if (note.stale_put()) coverage.hit(Point::msi_stale_writeback);
  if (note.waits()) coverage.hit(Point::msi_request_against_probe);
  log(note.address, {tick, note.waits() ? Fate::turned_away : Fate::reached_directory,
                     note.received(), note.core(), note.state(), note.next_state()});
  for (const Slot cache : each(receivers_.get())) {
    log(wide_field(reply_.words(), 0), {tick, Fate::sent_to_cache, note.sent(), cache});
  }
}

// A line goes by its first location.
int MsiObserver::line_of(Addr address) const {
  const std::vector<Location>& locations = program_->locations;
  const auto first =
      std::ranges::lower_bound(locations, address & -msi::kLineBytes, {}, &Location::address);
  return first != locations.end() && (first->address ^ address) < msi::kLineBytes
             ? static_cast<int>(first - locations.begin())
             : -1;
}

void MsiObserver::log(Addr address, const Entry& entry) {
  const int index = line_of(address);
  if (index >= 0) lines_[index].entries[lines_[index].count++ % kKept] = entry;
}

std::string MsiObserver::Entry::text() const {
  static constexpr std::array kMessages = {"none", "GetS",   "GetM",       "Put",       "ProbeAck",
                                           "Data", "PutAck", "Invalidate", "Downgrade", "Recall"};
  static constexpr std::array kLines = {"I", "S", "M", "IS", "IM", "SM", "SI", "MI", "II"};
  static constexpr std::array kSets = {"I", "S", "M", "SI", "MS", "MI"};
  const auto name = [](const auto& names, unsigned code) {
    return code < names.size() ? names[code] : "?";
  };
  if (fate == Fate::sent_to_cache) {
    return fmt::format("directory sends {} to cache {}", name(kMessages, message), cache);
  }
  if (fate == Fate::reached_cache) {
    return fmt::format("cache {} gets {}: {} to {}", cache, name(kMessages, message),
                       name(kLines, state), name(kLines, next_state));
  }
  return fmt::format("directory {} {} from cache {}: {} to {}",
                     fate == Fate::turned_away ? "turns away" : "takes", name(kMessages, message),
                     cache, name(kSets, state), name(kSets, next_state));
}

std::string MsiObserver::history(Addr address) const {
  const int index = line_of(address);
  if (index < 0) return "";
  const Line& line = lines_[index];
  std::string text =
      fmt::format("\n  the last messages about {}:", program_->describe_address(address));
  for (std::uint64_t n = line.count - std::min<std::uint64_t>(line.count, kKept); n < line.count;
       ++n) {
    const Entry& entry = line.entries[n % kKept];
    text += fmt::format("\n    t={} {}", entry.tick, entry.text());
  }
  return text;
}

}  // namespace i2e
