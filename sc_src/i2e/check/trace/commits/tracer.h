#pragma once

// One format of commit logs. docs/commit-logs.md shows how to add another.

#include <deque>
#include <memory>
#include <vector>

#include "i2e/check/trace/commits/fields.h"
#include "i2e/riscv/follow/retirement.h"

namespace i2e::commits {

using riscv::Retirement;

// Turns a file's lines into records of instructions, which come out in the order of their starts.
class Tracer {
 public:
  virtual ~Tracer() = default;

  // False for a line that is no part of a record. Throws InputError for what is left of one.
  virtual bool take(Fields line) = 0;
  // At the end of the file.
  virtual void finish(const LineReader& /*lines*/) { release_all(); }

  // The oldest record unless it is held, or null. It lasts until the next call of either function.
  Retirement* next();

  unsigned given_xlen = 0;  // by the user

 protected:
  Retirement& start(const Fields& line, CoreId core, Addr pc, std::uint32_t word, unsigned xlen);
  // For a record that later lines complete.
  static void hold(Retirement& record) { static_cast<Entry&>(record).is_held = true; }
  static void release(Retirement& record) { static_cast<Entry&>(record).is_held = false; }
  // Holds it until supply() gives the register's value, as for a load that missed.
  void await(Retirement& record, unsigned reg);
  void supply(CoreId core, unsigned reg, std::optional<Word> value);
  void release_all();

  // Before the hart's next record.
  void note_trap(CoreId core) { hart(core).has_trapped = true; }
  // For a format that numbers its records, for each hart or for all.
  void note_number(Retirement& record, std::uint64_t number);

 private:
  struct Entry : Retirement {
    bool is_held = false;
    unsigned awaited = 0;
  };
  struct Hart {
    bool has_trapped = false;
    std::uint64_t number = kAbsent;
    std::array<Entry*, 64> awaiting = {};
  };

  Hart& hart(CoreId core);

  std::deque<std::unique_ptr<Entry>> waiting_;
  std::vector<std::unique_ptr<Entry>> spare_;
  std::vector<Hart> harts_;
  std::uint64_t last_number_ = 0;
  std::int64_t trust_in_numbers_ = 0;
};

struct Format {
  const char* name;
  // Whether the line, perhaps after some noise, is one that only this format has. It may throw
  // InputError for a format that shows too little.
  bool (*owns)(Fields line);
  std::unique_ptr<Tracer> (*make)();
};

template <class Reader>
constexpr Format format_of(const char* name) {
  return {name, Reader::owns,
          []() -> std::unique_ptr<Tracer> { return std::make_unique<Reader>(); }};
}

extern const Format kSpike, kRocket, kIbex, kWhisper, kWhisperCsv, kSail;

// Null if the line is of none.
const Format* find_format(const LineReader& lines, std::string_view line);

// Without a terminal's escape sequences. `buffer` may hold the result.
std::string_view without_colours(std::string_view line, std::string& buffer);

// Of "M", "HS" and the like.
std::optional<std::uint8_t> privilege_named(std::string_view name);

}  // namespace i2e::commits
