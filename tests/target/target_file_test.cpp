#include "i2e/target/target_file.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "i2e/base/input_error.h"

namespace i2e::target {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr const char* kGood = R"(isa = "rv32ima"
harts = 2
ram_base = 0x40000000
ram_size = 0x400000
uart = 0x10000000
timeout = 60
command = ["bench", "+hex={hex}"]
)";

std::string changed(const std::string& from, const std::string& to) {
  std::string text = kGood;
  return text.replace(text.find(from), from.size(), to);
}

Isa isa_of(const std::string& name) { return parse_target(changed("rv32ima", name), "t").isa; }

TEST(TargetFileTest, OnlyTheNamedExtensionsCount) {
  EXPECT_FALSE(isa_of("rv32imc_zicsr_zba").amos);
  EXPECT_FALSE(isa_of("rv32i_zmmul_smaia").divides);
  EXPECT_TRUE(isa_of("rv32i_zaamo").amos && !isa_of("rv32i_zaamo").lr_sc);
  const Isa wide = isa_of("RV64GC_Zacas1p0_zalasr");
  EXPECT_TRUE(wide.xlen == 64 && wide.lr_sc && wide.compare_and_swap && wide.ordered_accesses &&
              !wide.narrow_amos);
  EXPECT_TRUE(isa_of("rv64i2p1_m2p0_a2p1").amos);
}

TEST(TargetFileTest, AMistakeGetsItsLine) {
  struct Mistake {
    const char *from, *to, *message;
  };
  for (const Mistake& mistake : std::initializer_list<Mistake>{
           {"harts", "hart", "t:2: no key is called 'hart'"},
           {"harts = 2", "harts = 0", "t:2: 'harts' must be a whole number from 1 to 64"},
           {"harts = 2", "harts = \"2\"", "t:2: 'harts' must be"},
           {"harts = 2", "harts = = 2", "t:2: "},
           {"harts = 2", "[=", "t:"},
           {"harts = 2", "# \u00e9\nharts =\u031a2", "t:3: a character that is not ASCII"},
           {"harts = 2\n", "", "t: the key 'harts' is missing"},
           {"rv32ima", "rv32e", "t:1: 'isa' must name"},
           {"0x400000\n", "0xd0000000\n", "t:4: 'ram_size' reaches past"},
           {"0x10000000", "0x40000100", "t:5: 'uart' lies in the RAM"},
           {"uart = 0x10000000", "", "t:7: 'command' must name {signature}"},
           {"60", "-1", "t:6: 'timeout' must be"},
           {"timeout = 60", "runtime = \"linux\"", "t:3: 'ram_base' means nothing"},
           {"timeout = 60", "uart_ready = 32", "t:6: 'uart_ready' needs"},
           {"timeout = 60", "without = \"amo\"", "t:6: 'without' must be a list"},
           {"timeout = 60", R"(without = ["amos"])",
            "t:6: 'without' is wrong: no feature is called"},
           {"{hex}", "{hexx}", "t:7: 'command' must name the program"},
           {R"(["bench", "+hex={hex}"])", R"("bench {hex}")", "t:7: 'command' must be a list"},
           {R"(["bench", "+hex={hex}"])", "[]", "t:7: 'command' must be a list"}}) {
    EXPECT_THAT([&] { parse_target(changed(mistake.from, mistake.to), "t"); },
                ThrowsMessage<InputError>(HasSubstr(mistake.message)));
  }
}

}  // namespace
}  // namespace i2e::target
