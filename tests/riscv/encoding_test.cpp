// The table of encodings and the assembler's text, against GNU binutils.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cstring>
#include <map>

#include "i2e/base/random.h"
#include "i2e/riscv/source/source_reader.h"
#include "riscv/binutils.h"

namespace i2e::riscv {
namespace {

Fields draw_fields(const Encoding& encoding, Random& random) {
  const auto reg = [&random] { return static_cast<std::uint8_t>(random.below(32)); };
  Fields fields = {reg(), reg(), reg()};
  do {
    fields.imm = static_cast<std::int32_t>(random.next()) >> random.below(32);
  } while (!fits(encoding, fields.imm));
  if (encoding.form == Form::fence) {
    fields.ordering = {static_cast<std::uint8_t>(random.between(1, 15)),
                       static_cast<std::uint8_t>(random.between(1, 15)), random.one_in(4)};
  } else {
    fields.ordering = {.acquire = random.one_in(2), .release = random.one_in(2)};
  }
  return fields;
}

// The assembler is older than Zabha, Zacas and Zalasr, so it gets their fields from the manual.
std::string by_fields(const Encoding& encoding, Fields fields) {
  const std::map<std::string_view, unsigned> funct5 = {
      {"amoadd", 0b00000},  {"amoswap", 0b00001}, {"amoxor", 0b00100}, {"amocas", 0b00101},
      {"amoor", 0b01000},   {"amoand", 0b01100},  {"amomin", 0b10000}, {"amomax", 0b10100},
      {"amominu", 0b11000}, {"amomaxu", 0b11100}, {"l", 0b00110},      {"s", 0b00111}};
  const std::string_view name = encoding.name;
  const bool is_amo = name.starts_with("amo");
  if (name.ends_with(".aq")) fields.rs2 = 0, fields.ordering.acquire = true;
  if (name.ends_with(".rl")) fields.rd = 0, fields.ordering.release = true;
  return fmt::format(".insn r 0x2f, {}, {}, x{}, x{}, x{}",
                     std::string_view("bhwdq").find(is_amo ? name.back() : name[1]),
                     funct5.at(name.substr(0, is_amo ? name.size() - 2 : 1)) << 2 |
                         fields.ordering.acquire << 1 | +fields.ordering.release,
                     fields.rd, fields.rs1, fields.rs2);
}

TEST_F(BinutilsTest, EveryRowEncodesAsBinutilsDoes) {
  Random random(1);
  std::vector<std::pair<std::string, std::uint32_t>> ours;
  std::string text;
  for (const Encoding& encoding : all_encodings()) {
    for (unsigned round = 0; round < 40; ++round) {
      const Fields fields = draw_fields(encoding, random);
      ours.emplace_back(encoding.extension >= Extension::zabha && encoding.form != Form::block
                            ? by_fields(encoding, fields)
                            : instruction_text(encoding, fields, fmt::format(".{:+}", fields.imm)),
                        encode(encoding, fields));
      EXPECT_EQ(find_encoding(ours.back().second), &encoding) << ours.back().first;
      text += ours.back().first + '\n';
    }
  }
  const std::string theirs = by_binutils(text);
  ASSERT_EQ(theirs.size(), 4 * ours.size());
  for (std::size_t index = 0; index < ours.size(); ++index) {
    std::uint32_t word = 0;
    std::memcpy(&word, &theirs[4 * index], 4);
    ASSERT_EQ(ours[index].second, word) << ours[index].first;
  }
}

TEST(EncodingTest, TheTextOfEveryRowReadsBack) {
  Random random(1);
  for (const Encoding& encoding : all_encodings()) {
    if (encoding.form == Form::load_float || encoding.form == Form::store_float) continue;
    for (unsigned round = 0; round < 40; ++round) {
      Fields fields = draw_fields(encoding, random);
      if (encoding.extension == Extension::zalasr) fields.ordering = {};
      const std::string text = instruction_text(encoding, fields, fmt::format(".{:+}", fields.imm));
      Assembler out(64, 0);
      SourceReader(out).read(text, "row.S");
      std::uint32_t word = 0;
      std::memcpy(&word, std::move(out).finish().bytes.data(), 4);
      ASSERT_EQ(word, encode(encoding, fields)) << text;
    }
  }
}

}  // namespace
}  // namespace i2e::riscv
