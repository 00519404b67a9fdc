#include "i2e/target/run/records.h"

#include <algorithm>
#include <charconv>
#include <cstring>

#include "i2e/base/text.h"
#include "i2e/program/semantics.h"

namespace i2e::target {
namespace {

constexpr std::size_t kLongestLine = 1 << 20;
constexpr std::size_t kShownNoise = 200;

class RecordParser {
 public:
  RecordParser(std::string_view text, unsigned word) : text_(text), word_(word) {}

  bool parse() {
    image = number();
    serial = number();
    record.is_trap = number() != 0;
    const Word count = number() / word_;
    const Word row = number() / word_;
    if (row == 0 || count > kLongestLine) return false;
    std::vector<Word>& words = record.words;
    const auto repeat_until = [&](Word end) {
      is_whole_ &=
          words.size() == end || (row <= words.size() && words.size() < end && end <= count);
      while (is_whole_ && words.size() < end) words.push_back(words[words.size() - row]);
    };
    std::array<Word, kSlots> dictionary = {};
    for (unsigned code = 0, added = 0;
         is_whole_ && (code = next() - kFirstCode) != kRecordEnd - kFirstCode;) {
      if (code > kNewWord) {
        repeat_until(words.size() + code - kNewWord);
      } else {
        words.push_back(code < kSlots ? dictionary[code] : dictionary[added++ % kSlots] = number());
      }
    }
    repeat_until(count);
    const Word sum = truncate(sum_, word_), sum_of_sums = truncate(sum_of_sums_, word_);
    return number() == sum && number() == sum_of_sums && is_whole_ && text_.empty();
  }

  Word image = 0;
  Word serial = 0;
  Record record;

 private:
  char next() {
    is_whole_ &= !text_.empty() && text_[0] >= kFirstCode && text_[0] <= kRecordEnd;
    if (!is_whole_) return kFirstCode;
    const char c = text_[0];
    text_.remove_prefix(1);
    sum_of_sums_ += sum_ += c;
    return c;
  }

  Word number() {
    Word value = 0;
    for (unsigned shift = 0; shift < 70; shift += kDigitBits) {
      const Word digit = next() - kFirstCode;
      if (shift < 64) value |= (digit < kLastDigits ? digit : digit - kLastDigits) << shift;
      if (digit < kLastDigits) return value;
    }
    is_whole_ = false;
    return 0;
  }

  std::string_view text_;
  unsigned word_;
  bool is_whole_ = true;
  Word sum_ = 0;
  Word sum_of_sums_ = 0;
};

}  // namespace

Word word_of(std::string_view bytes, std::size_t index, unsigned xlen) {
  const unsigned size = xlen / 8;
  Word value = 0;
  if ((index + 1) * size <= bytes.size()) std::memcpy(&value, &bytes[index * size], size);
  return value;
}

std::optional<std::array<Word, 2>> sums_of(std::string_view bytes, unsigned xlen) {
  const unsigned size = xlen / 8;
  const auto word = [&](std::size_t index) { return word_of(bytes, index, xlen); };
  const Word count = word(kBytes) / size;
  if (kHeaderWords + count > bytes.size() / size) return std::nullopt;
  Word sum = word(kImage) + word(kSerial) + word(kIsTrap) + word(kBytes);
  Word sum_of_sums = 0;
  for (std::size_t index = 0; index < count; ++index) {
    sum += word(kHeaderWords + index);
    if ((index + 1) % kGroupWords == 0 || index + 1 == count) sum_of_sums += sum;
  }
  return std::array{truncate(sum, size), truncate(sum_of_sums, size)};
}

bool RecordReader::take(std::string_view text) {
  bool has_record = false;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find('\n');
    line_ += text.substr(0, std::min(end, kLongestLine - line_.size()));
    if (end == std::string_view::npos) break;
    has_record |= take_line();
    line_.clear();
  }
  return has_record;
}

void RecordReader::keep(Word image, Word serial, Record record) {
  std::vector<Records>& runs = by_image[image];
  if (runs.empty() || runs.back().contains(serial)) runs.emplace_back();
  runs.back().emplace(serial, std::move(record));
}

// A console may put a time or a name before each line.
bool RecordReader::take_line() {
  const std::string_view line = trim(line_);
  const std::size_t start = line.rfind(kRecordStart);
  if (start != std::string_view::npos) {
    is_spoiled |= line.size() == start + 2 && line.back() == kRecordEnd &&
                  (start == 0 || line[start - 1] == ' ');
    RecordParser parser(line.substr(start + 1), xlen_ / 8);
    if (parser.parse()) {
      keep(parser.image, parser.serial, std::move(parser.record));
      return true;
    }
  }
  const bool looks_like_one = line.starts_with(kRecordStart) && !line.contains(' ') &&
                              line.find_first_not_of(kRecordStart) == 1;
  damaged += looks_like_one ? 1 : 0;
  if (!looks_like_one && !line.empty()) last_noise = line.substr(0, kShownNoise);
  return false;
}

void RecordReader::take_signature(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    std::string_view line = trim(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    if (line.starts_with("0x")) line.remove_prefix(2);
    if (line.starts_with("//") || line.starts_with('@')) continue;
    // What the program never wrote may be any digits, or x.
    for (; line.size() >= 2; line.remove_suffix(2)) {
      unsigned byte = 0;
      std::from_chars(line.data() + line.size() - 2, line.data() + line.size(), byte, 16);
      bytes += static_cast<char>(byte);
    }
  }
  const std::string_view mark(reinterpret_cast<const char*>(&kHeaderMark), sizeof kHeaderMark);
  for (std::size_t at = 0; (at = bytes.find(mark, at)) != std::string::npos; ++at) {
    take_rows(std::string_view(bytes).substr(at));
  }
}

void RecordReader::take_rows(std::string_view bytes) {
  const auto word = [&](std::size_t index) { return word_of(bytes, index, xlen_); };
  if (sums_of(bytes, xlen_) != std::array{word(kFirstSum), word(kSecondSum)})
    return void(++damaged);
  Record record = {word(kIsTrap) != 0, std::vector<Word>(word(kBytes) / (xlen_ / 8))};
  for (std::size_t index = 0; index < record.words.size(); ++index)
    record.words[index] = word(kHeaderWords + index);
  keep(word(kImage), word(kSerial), std::move(record));
}

}  // namespace i2e::target
