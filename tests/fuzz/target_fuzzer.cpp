// Target files, what a target prints, and its signatures. Each parser sees every input.
#include "fuzz/support.h"
#include "i2e/target/run/records.h"
#include "i2e/target/target_file.h"

namespace i2e::fuzz {
namespace {

std::size_t words_in(const target::RecordReader& reader) {
  std::size_t words = 0;
  for (const auto& [image, runs] : reader.by_image) {
    for (const auto& records : runs) {
      for (const auto& [serial, record] : records) words += 1 + record.words.size();
    }
  }
  return words;
}

void read_output(std::string_view input, unsigned xlen) {
  target::RecordReader whole(xlen);
  whole.take(input);
  target::RecordReader pieces(xlen);
  pieces.take(input.substr(0, input.size() / 2));
  pieces.take(input.substr(input.size() / 2));
  require(words_in(whole) == words_in(pieces) && whole.damaged == pieces.damaged,
          "output reads the same in any pieces");
  whole.take_signature(input);
}

}  // namespace

void run(std::string_view input) {
  read_output(input, 32);
  read_output(input, 64);
  const target::Target target = target::parse_target(std::string(input), "fuzz.toml");
  require(target.harts >= 1 && target.timeout.value_or(1) > 0,
          "a target has harts, and time to run");
}

}  // namespace i2e::fuzz
