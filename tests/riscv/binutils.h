#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "i2e/base/files.h"
#include "i2e/base/process.h"

namespace i2e::riscv {

class BinutilsTest : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!is_on_path("riscv64-linux-gnu-as")) GTEST_SKIP() << "riscv64-linux-gnu-as is absent";
  }

  // The bytes of `text`, linked at 0.
  static std::string by_binutils(const std::string& text, unsigned xlen = 64) {
    const std::string file = draft_path(::testing::TempDir() + "assembled");
    const std::string object = file + ".o", bits = std::to_string(xlen);
    const Finished done = run_process(
        {"riscv64-linux-gnu-as", "-march=rv" + bits + "imafd_zfh_zicsr_zifencei_zicbom_zicboz",
         "-mno-relax", "-o", object},
        text);
    EXPECT_EQ(done.code, 0) << done.errors.substr(0, 2000);
    run_process(
        {"riscv64-linux-gnu-ld", "-m", "elf" + bits + "lriscv", "-Ttext=0", object, "-o", file});
    run_process({"riscv64-linux-gnu-objcopy", "-O", "binary", "-j", ".text", file});
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    std::filesystem::remove(file);
    std::filesystem::remove(object);
    return bytes.str();
  }
};

}  // namespace i2e::riscv
