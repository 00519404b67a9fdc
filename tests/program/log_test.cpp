#include <fmt/format.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <map>
#include <set>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/random.h"
#include "i2e/explore/log_check.h"
#include "i2e/program/hardware_log.h"

namespace i2e {
namespace {

using ::testing::HasSubstr;
using Paths = std::vector<std::string>;

const std::string kCases = I2E_SOURCE_DIR "/tests/cases/";
const Paths kTests = {kCases + "tests"};
const std::string kFlag = read_file(kCases + "tests/flag.litmus");
const std::string kForbidden = "Test flag Allowed\nHistogram (1 states)\n3 *>1:x5=1; 1:x6=0;\nOk\n";

struct Judgement {
  Status status = Status::ok;
  std::set<std::uint64_t> forbidden;  // by the number of runs, which the tests keep apart
  std::string report;
};

class Logs : public ::testing::Test {
 protected:
  Logs() { make_folder(folder_); }
  ~Logs() override { std::filesystem::remove_all(folder_); }

  std::string write(const std::string& name, std::string_view text) const {
    // Some file systems wait for the disk when a file is emptied and written again.
    std::filesystem::remove(folder_ + name);
    write_file(folder_ + name, text);
    return folder_ + name;
  }

  Judgement judge(std::string_view log, const Paths& tests) const {
    Judgement all;
    try {
      LineReader lines(write("t.log", log));
      check_log(lines, tests, {.model = Model::wmm_d}, [&](const CaseResult& one) {
        all.status = worst(all.status, one.status);
        all.report += one.explanation + "\n";
        if (one.status != Status::failed) return;
        for (const StateResult& state : one.states) all.forbidden.insert(state.count);
      });
    } catch (const InputError& error) {
      all = {Status::bad_input, {}, error.what()};
    }
    return all;
  }

 private:
  std::string folder_ = fmt::format("{}i2e-log-{}/", ::testing::TempDir(), getpid());
};

std::string printed(std::string_view text) {
  return fmt::format("%%%%\n% Results for a/b.litmus %\n%%%%\n{}Generated assembler\n\tnop\n",
                     text);
}

// Runs of `flag`, in the forms that a log may take.
struct RandomLog {
  struct Span {
    std::size_t begin;
    std::size_t end;
  };

  explicit RandomLog(Random& random) {
    for (std::uint64_t run = 0, count = 100; run < 3; ++run) {
      if (random.one_in(2)) text += printed(kFlag);
      const std::size_t named = text.size() + std::string_view("Test f").size();
      const std::uint64_t states = 1 + random.below(4);
      const bool is_bare = random.one_in(2);
      text += "Test flag Allowed\n";
      text += is_bare ? "Histogram\n" : fmt::format("Histogram ({} states)\n", states);
      for (std::uint64_t n = 0; n < states; ++n) {
        if (random.one_in(4)) text += "[ 12.5] eth0: link is up\n";
        const std::uint64_t flag = random.below(2);
        const std::uint64_t data = random.below(2);
        const std::size_t begin = text.size();
        text += fmt::format("{} :> 1:{}={}; 1:x6={};\n", ++count, random.one_in(2) ? "t0" : "x5",
                            flag, data);
        if (flag > data) forbidden[count] = {begin, text.size() - 1};
      }
      unfinished.push_back({named, text.size() - 1});
      text += "Ok\nHash=5f\nTime flag 0.1\n";
    }
  }

  std::string text;
  std::map<std::uint64_t, Span> forbidden;  // by count
  std::vector<Span> unfinished;             // a log that stops here has lost a state
};

TEST_F(Logs, ACutAtAnyByteLosesNoWholeLineAndRaisesNoAlarm) {
  std::size_t found = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    Random random(seed);
    const RandomLog log(random);
    for (std::size_t cut = 0; cut <= log.text.size(); ++cut) {
      SCOPED_TRACE(fmt::format("seed {}, byte {} of\n{}", seed, cut, log.text));
      std::set<std::uint64_t> before;
      std::set<std::uint64_t> after;
      for (const auto& [count, line] : log.forbidden) {
        if (line.end <= cut) before.insert(count);
        if (line.begin >= cut) after.insert(count);
      }
      const Judgement head = judge(log.text.substr(0, cut), kTests);
      ASSERT_EQ(head.forbidden, before);
      for (const RandomLog::Span span : log.unfinished) {
        ASSERT_FALSE(span.begin <= cut && cut < span.end && head.status == Status::ok);
      }
      // A line that has lost only the start of its count is still a state.
      const std::set<std::uint64_t> tail = judge(log.text.substr(cut), kTests).forbidden;
      ASSERT_EQ(std::set(tail.upper_bound(100), tail.end()), after);
      found += before.size();
    }
  }
  EXPECT_GT(found, 1000);
}

TEST_F(Logs, ThePrintedTextIsJudgedAndNoOtherVersion) {
  std::string unfenced = kFlag;
  unfenced.replace(unfenced.find("fence r,r"), 9, "nop");
  EXPECT_EQ(judge(printed(kFlag) + kForbidden, {}).status, Status::failed);
  EXPECT_EQ(judge(printed(kFlag) + kForbidden, {write("t.litmus", unfenced)}).status,
            Status::failed);
  EXPECT_EQ(judge(printed(unfenced) + kForbidden + kForbidden, kTests).status, Status::ok);
  EXPECT_THAT(judge(kForbidden, {}).report, HasSubstr("give their files with --tests"));
}

TEST_F(Logs, TextThatCannotBeReadIsNoPass) {
  const std::string log = printed("AArch64 flag\n{}\n") + kForbidden;
  EXPECT_EQ(judge(log, {}).status, Status::undecided);
  EXPECT_THAT(judge(log, {}).report, HasSubstr("unsupported architecture"));
  EXPECT_EQ(judge(log, kTests).status, Status::failed);
}

TEST_F(Logs, OnlyTheSameProgramLendsItsFilter) {
  const std::string code = kFlag.substr(0, kFlag.find("exists"));
  const std::string log = printed(code + "exists 1:t1=0\n") +
                          "Test flag Allowed\nHistogram (1 states)\n1 *>1:x6=0;\nOk\n";
  std::string file = code + "filter 1:t0=1 exists 1:t1=0\n";
  EXPECT_EQ(judge(log, {}).status, Status::ok);
  EXPECT_EQ(judge(log, {write("t.litmus", file)}).status, Status::failed);
  file.replace(file.find("fence r,r"), 9, "fence");
  EXPECT_EQ(judge(log, {write("t.litmus", file)}).status, Status::ok);
}

TEST_F(Logs, ATestWithNoResultIsNamed) {
  const std::string good = "Test neg Allowed\nHistogram (1 states)\n5:>1:x5=-1;\nOk\n";
  const std::string bannered = printed("RISCV neg\n") + good;
  for (const std::string& start :
       {printed(kFlag), printed("RISCV flag\n"), std::string("% Results for x/flag.litmus %\n"),
        std::string("Test flag Allowed\n"), std::string("Test flag Allowed\nHistogram\nOk\n"),
        std::string("Test flag Allowed\nHistogram (0 states)\nNo\n")}) {
    for (const std::string& log : {good + start, start + bannered}) {
      EXPECT_EQ(judge(log, kTests).status, Status::undecided) << log;
      EXPECT_THAT(judge(log, kTests).report, HasSubstr("flag started and left no result")) << log;
    }
  }
  EXPECT_EQ(judge(printed(kFlag) + "Aborted\n" + good, kTests).status, Status::undecided);
}

TEST_F(Logs, NoiseLosesNoOtherState) {
  for (const char* noise : {"2:> 1:x5=; 1:x", "2:> 1:y5=1; 1:x6=1;", "2x:> 1:x5=1; 1:x6=1;"}) {
    const auto log = [&](int data) {
      return fmt::format("Test flag Allow\nHistogram\n{}\n3:> 1:x5=1; 1:x6={};\nOk\n", noise, data);
    };
    EXPECT_THAT(judge(log(0), kTests).forbidden, ::testing::Contains(3)) << noise;
    EXPECT_EQ(judge(log(1), kTests).status, Status::bad_input) << noise;
  }
}

TEST_F(Logs, StatesWhoseHeaderIsLostAreNotTheLastTests) {
  const Judgement judged =
      judge("Test neg Allowed\nHistogram\n5:>1:x5=-1;\nOk\nT#st flag\nHistogram\n5:>1:x5=1;\nOk\n",
            kTests);
  EXPECT_EQ(judged.status, Status::bad_input);
  EXPECT_THAT(judged.report, HasSubstr("t.log:6: these results have no line"));
}

TEST_F(Logs, EachLineMayHaveAPrefix) {
  for (const std::string prefix : {"# ", "[UART] ", "# [UART] ", "[  1.50] "}) {
    std::string log = prefix;
    for (const char c : printed(kFlag) + kForbidden)
      log += c == '\n' ? '\n' + prefix : std::string{c};
    EXPECT_EQ(judge(log, {}).status, Status::failed) << log;
  }
}

TEST_F(Logs, RegistersHaveAnyOfTheirNamesAndArraysAreLists) {
  const Paths tests = {
      write("a.litmus", "X86_64 a {} P0; movl $1,%eax; movl $2,%r8d; exists 0:rax=1 /\\ 0:r8=2"),
      write("b.litmus", "RISCV b { int v[2]={1,2} } P0; li s0,1; locations [v; 0:x8]")};
  for (const auto& [name, state] : {std::pair("a", "0:EAX=1; 0:r8d={};"),
                                    {"a", "P0:%eax=1; 0:R8={};"},
                                    {"b", "0:fp=1; v={{1,{}}};"},
                                    {"b", "0:S0=1; v[0]=1; v[1]={};"}}) {
    for (const int value : {2, 3}) {
      const std::string log = fmt::format("Test {}\nHistogram\n1:>{}\nOk\n", name,
                                          fmt::format(fmt::runtime(state), value));
      EXPECT_EQ(judge(log, tests).status, value == 2 ? Status::ok : Status::failed) << log;
    }
  }
}

TEST(Log, IsKnownByLinesThatNoTraceHas) {
  for (const char* line : {"% Results for SB.litmus %", "Test SB Allowed", "\x1b[1mHistogram",
                           "States 3", "# [UART] 40 :> 0:x5=1;"}) {
    EXPECT_TRUE(starts_log(line)) << line;
  }
  for (const char* line :
       {"", "0 st 8 1", "# Test SB Allowed", "# states", "Test passed", "0: M[0] := 1", "check"}) {
    EXPECT_FALSE(starts_log(line)) << line;
  }
}

}  // namespace
}  // namespace i2e
