// The table of encodings and the assembler's text, against GNU binutils.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "i2e/base/files.h"
#include "i2e/base/process.h"
#include "i2e/base/random.h"
#include "i2e/target/assembler.h"

namespace i2e::target {
namespace {

using riscv::Encoding;
using riscv::Extension;
using riscv::Fields;
using riscv::Form;

std::string assembled(const std::string& text) {
  const std::string file = draft_path(::testing::TempDir() + "encodings");
  const Finished done = run_process(
      {"riscv64-linux-gnu-as", "-march=rv64imafd_zfh_zicsr_zifencei", "-mno-relax", "-o", file},
      text);
  EXPECT_EQ(done.code, 0) << done.errors.substr(0, 2000);
  run_process({"riscv64-linux-gnu-objcopy", "-O", "binary", "-j", ".text", file});
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  std::filesystem::remove(file);
  return bytes.str();
}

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

class BinutilsTest : public ::testing::Test {
  void SetUp() override {
    if (!is_on_path("riscv64-linux-gnu-as")) GTEST_SKIP() << "riscv64-linux-gnu-as is absent";
  }
};

TEST_F(BinutilsTest, EveryRowEncodesAsBinutilsDoes) {
  Random random(1);
  std::vector<std::pair<std::string, std::uint32_t>> ours;
  std::string text;
  for (const Encoding& encoding : riscv::all_encodings()) {
    for (unsigned round = 0; round < 40; ++round) {
      const Fields fields = draw_fields(encoding, random);
      ours.emplace_back(encoding.extension >= Extension::zabha
                            ? by_fields(encoding, fields)
                            : instruction_text(encoding, fields, fmt::format(".{:+}", fields.imm)),
                        encode(encoding, fields));
      EXPECT_EQ(riscv::find_encoding(ours.back().second), &encoding) << ours.back().first;
      text += ours.back().first + '\n';
    }
  }
  const std::string theirs = assembled(text);
  ASSERT_EQ(theirs.size(), 4 * ours.size());
  for (std::size_t index = 0; index < ours.size(); ++index) {
    std::uint32_t word = 0;
    std::memcpy(&word, &theirs[4 * index], 4);
    ASSERT_EQ(ours[index].second, word) << ours[index].first;
  }
}

}  // namespace
}  // namespace i2e::target
