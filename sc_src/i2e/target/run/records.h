#pragma once

// What a program sends back: a line of printable text for each thread and trial.
//
//   ~ IMAGE SERIAL IS_TRAP ALL_BYTES ROW_BYTES WORDS... } SUM SUM_OF_SUMS
//
// A number is digits of six bits, the lowest first, and a last digit of another kind. A code in
// WORDS names a slot of a dictionary that starts as zeros; or says that a number follows, which
// takes the next slot in turn; or counts words that repeat the row above, as all after the last
// code do. The sums are Fletcher's, of the text up to `}`. A line `~}` follows a record that the
// hart did not read back from its buffer as it had stored it.
//
// A signature costs the harts nothing to send, so there the rows stay as they are, after a header.
// A bench sees each store that no cache keeps. The harts then put kNoSum in the place of both
// sums, and the bench makes them if all bytes of the rows came out.

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/base/types.h"

namespace i2e::target {

inline constexpr char kRecordStart = '~', kRecordEnd = '}', kFirstCode = '!';
inline constexpr int kDigitBits = 6, kLastDigits = 15;
inline constexpr int kSlots = 64, kNewWord = kSlots,
                     kLongestRun = kRecordEnd - kFirstCode - kNewWord - 1;

// The words of that header. The race of the first round writes the last.
enum HeaderWord : std::uint8_t {
  kMark,
  kImage,
  kSerial,
  kIsTrap,
  kBytes,
  kFirstSum,
  kSecondSum,
  kHeaderWords = 8
};
inline constexpr std::uint32_t kHeaderMark = 0x21653269;  // "i2e!"
inline constexpr std::uint32_t kNoSum = 0x3f653269;       // "i2e?"
// The second sum adds the first after each group of words, and zeros fill the last group.
inline constexpr int kGroupWords = 8;

// The most characters that so many words take.
constexpr std::uint64_t record_room(std::uint64_t words, unsigned xlen) {
  return (words + 12) * (2 + xlen / kDigitBits + 1);
}

// The two sums of the record in a signature whose header starts `bytes`, if its rows are there too.
std::optional<std::array<Word, 2>> sums_of(std::string_view bytes, unsigned xlen);
// A word of that record. Beyond `bytes` it is 0.
Word word_of(std::string_view bytes, std::size_t index, unsigned xlen);

struct Record {
  bool is_trap = false;
  std::vector<Word> words;  // row after row
};

// Picks the records out of whatever else a command prints.
class RecordReader {
 public:
  using Records = std::map<std::uint64_t, Record>;  // by serial number

  explicit RecordReader(unsigned xlen) : xlen_(xlen) {}

  // Takes any piece of the output. Returns whether it ended a record.
  bool take(std::string_view text);
  // A signature: lines of hexadecimal digits, the byte with the highest address first.
  void take_signature(std::string_view text);

  std::map<std::uint32_t, std::vector<Records>> by_image;  // for each time that it ran
  std::uint64_t damaged = 0;  // lines that look like a record, and are none
  bool is_spoiled = false;    // a hart said that its memory changed the text
  std::string last_noise;     // the last other line that is not empty

 private:
  bool take_line();
  void take_rows(std::string_view bytes);
  void keep(Word image, Word serial, Record record);

  unsigned xlen_;
  std::string line_;
};

}  // namespace i2e::target
