#include "i2e/check/trace/axe_reader.h"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "i2e/base/input_error.h"

#include "i2e/check/black_box/black_box.h"

namespace i2e {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

class Pipe {
 public:
  explicit Pipe(std::string_view text) {
    EXPECT_EQ(pipe(ends_.data()), 0);
    EXPECT_EQ(write(ends_[1], text.data(), text.size()), std::ssize(text));
  }
  ~Pipe() {
    end_input();
    close(ends_[0]);
  }
  void end_input() {
    if (ends_[1] >= 0) close(std::exchange(ends_[1], -1));
  }
  int descriptor() const { return ends_[0]; }

 private:
  std::array<int, 2> ends_ = {};
};

// For each trace "OK", "NO", "UNKNOWN" or the error.
std::vector<std::string> answers(LineReader& lines, Model model) {
  AxeReader reader(lines);
  BlackBox box(model);
  for (std::vector<std::string> found;;) {
    try {
      if (!reader.next_trace(box)) return found;
      const Status status = box.decide().finding.status;
      found.emplace_back(status == Status::ok ? "OK" : status == Status::failed ? "NO" : "UNKNOWN");
    } catch (const InputError& error) {
      found.emplace_back(error.what());
    }
  }
}

std::vector<std::string> answers(std::string_view text) {
  Pipe pipe(text);
  pipe.end_input();
  LineReader lines(pipe.descriptor(), "t");
  return answers(lines, Model::tso);
}

TEST(AxeReader, TakesEveryForm) {
  const std::string trace =
      "# a comment\n"
      "0: M[1] := 1 @ 5:\n"
      " 1 : v1==1 @ 7 : 9 # another\n"
      "\n"
      "1: { M[ 1 ] == 1; M[1] := 2 } @ :12\n"
      "1: <V1 == 2; m[0x1] := 0XfF>\n"
      "0: SYNC 0: v2 == 0\r\n";
  EXPECT_THAT(answers(trace + "final M[1] == 255\nCheck\n" + trace + "FINAL v1 == 2"),
              ElementsAre("OK", "NO"));
}

TEST(AxeReader, FindsNoTraceInCommentsAlone) {
  EXPECT_THAT(answers("# nothing\n\n"), IsEmpty());
  EXPECT_THAT(answers("check\n# nothing\n"), ElementsAre("OK"));
}

TEST(AxeReader, ResumesAfterAMalformedTrace) {
  EXPECT_THAT(
      answers("0: v0 = 1\n0: v0 == 7 # check\ncheck\n"
              "0: { v0 == 0; v1 := 1 }\ncheck\n"
              "0: v0 == 1\ncheck\n"
              "65536: sync\ncheck\n"
              "0: v0 := 18446744073709551616\ncheck\n"
              "0: v0 :="),
      ElementsAre("t:1: expected `==` or `:=`, but found `= 1`",
                  "t:4: a read-modify-write names two addresses", "NO",
                  "t:8: threads are numbered up to 65535", "t:10: a number does not fit in 64 bits",
                  "t:12: expected a value, but the line ends"));
}

TEST(AxeReader, DoesNotWaitForTheLineAfterCheck) {
  const Pipe pipe("0: v0 := 1\ncheck\n");
  LineReader lines(pipe.descriptor(), "t");
  BlackBox box(Model::sc);
  EXPECT_TRUE(AxeReader(lines).next_trace(box));
}

TEST(AxeReader, GivesTheExpectedVerdictsOnTheCorpus) {
  if (!std::filesystem::exists(I2E_CORPUS_DIR)) GTEST_SKIP() << "the corpus is absent";
  for (const Model model : {Model::sc, Model::tso, Model::pso, Model::wmm, Model::wmm_s}) {
    std::size_t count = 0;
    for (const char* set : {"litmus", "more-random"}) {
      const std::string folder = fmt::format("{}/axe/{}/", I2E_CORPUS_DIR, set);
      std::ifstream expected(fmt::format("{}{}.txt", folder, name_of(model)));
      LineReader lines(folder + "tests.axe");
      for (const std::string& answer : answers(lines, model)) {
        std::string line;
        std::getline(expected, line);
        ASSERT_EQ(answer, line) << name_of(model) << ", trace " << count;
        ++count;
      }
    }
    EXPECT_EQ(count, 4199);
  }
}

}  // namespace
}  // namespace i2e
