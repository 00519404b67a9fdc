#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "i2e/base/case_result.h"

namespace i2e {

// Case `index` of a run belongs to shard `index % count`.
struct Shard {
  static constexpr std::uint64_t kMost = 100'000;

  std::uint64_t index = 0;
  std::uint64_t count = 1;

  std::uint64_t cases_of(std::uint64_t total) const {
    return total / count + (index < total % count ? 1 : 0);
  }
  std::uint64_t case_at(std::uint64_t position) const { return position * count + index; }
};

// What the shards of one run have in common.
struct RunHeader {
  std::string command;   // "sim", "explore", "compare" or "stress"
  std::string unit;      // "test" or "seed"
  std::string headline;  // the run in one line, for people
  std::uint64_t cases = 0;
  std::string settings;     // a digest of all options that results depend on
  std::string inputs;       // a digest of the program itself and of the tests' text
  bool is_endless = false;  // only its time ends it, so no case is missing

  bool operator==(const RunHeader&) const = default;
};

// The file of one shard in a result folder: a line of JSON for the header, and one for each case in
// the order in which they finished. A last line without its end was cut off, and counts for
// nothing.
class ResultLog {
 public:
  // The logs in a folder, sorted.
  static std::vector<std::string> find_in(const std::string& folder);

  // Nothing for a log that was killed before it had its first line. Throws InputError.
  static std::optional<RunHeader> header_in(const std::string& path);

  // Opens a log for reading. Throws InputError.
  explicit ResultLog(std::string path, bool only_header = false);
  // Opens the shard's log for more results, and starts it anew if it is for other inputs. Throws
  // InputError if another process is writing it.
  ResultLog(const std::string& folder, const RunHeader& header, Shard shard);
  ResultLog(const ResultLog&) = delete;
  ResultLog& operator=(const ResultLog&) = delete;
  ~ResultLog();

  const std::string& path() const { return path_; }
  // False for a log that was killed before it had its first line.
  bool has_header() const { return size_ != 0; }
  const RunHeader& header() const { return header_; }
  Shard shard() const { return shard_; }
  // Results were dropped because the program or the tests have changed.
  bool restarted() const { return restarted_; }
  // "FILE:LINE: cause" for each line that could not be read.
  const std::vector<std::string>& damage() const { return damage_; }

  // Of the results that it had when it was opened. Only places are kept in memory, so a log may
  // hold millions of results.
  struct Place {
    std::uint64_t offset;
    std::size_t length;
  };
  const std::map<std::uint64_t, Place>& places() const { return places_; }
  CaseResult read(const Place& place) const;

  // Throws InputError if the disk is full, and leaves the log whole.
  void append(std::uint64_t index, const CaseResult& result);

 private:
  void scan(bool only_header);
  void take_line(std::string_view line, std::uint64_t number);
  void write_line(const std::string& line);

  std::string path_;
  int descriptor_ = -1;
  std::uint64_t size_ = 0;  // of its whole lines
  RunHeader header_;
  Shard shard_;
  bool restarted_ = false;
  std::map<std::uint64_t, Place> places_;
  std::vector<std::string> damage_;
};

// A short hexadecimal digest, the same on every machine.
std::string digest_of(std::string_view text);
// Of the program and the module that are running.
std::string digest_of_program();

}  // namespace i2e
