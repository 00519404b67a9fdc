// The paper's promises to programmers, on random programs.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "i2e/explore/machine/search.h"
#include "i2e/explore/model/search.h"
#include "i2e/program/litmus_reader.h"

namespace i2e {
namespace {

// Each store has its own value and each load its own register, so a state tells who read whom.
struct Access {
  bool is_store;
  unsigned location;
  unsigned number;

  std::string text() const {
    return is_store ? fmt::format("li x9,{}\nsw x9,0(x{})", number, 1 + location)
                    : fmt::format("lw x{},0(x{})", 10 + number, 1 + location);
  }
};
using Threads = std::vector<std::vector<Access>>;

Threads draw_threads(std::uint64_t seed, unsigned most_threads) {
  Random random(seed);
  Threads threads(random.between(2, most_threads));
  unsigned number = 0;
  for (auto& thread : threads) {
    for (unsigned left = random.between(2, 5 - threads.size() + 1); left > 0; --left) {
      thread.push_back({random.one_in(2), random.below(2), ++number});
    }
  }
  return threads;
}

// `render` gives the lines of a thread. States show the locations in `shown`, and their loads.
LitmusTest build(const Threads& threads, const std::vector<unsigned>& shown,
                 const std::function<std::string(unsigned core)>& render) {
  std::string init;
  std::string heads;
  std::string rows;
  std::string observed;
  for (const unsigned location : shown) observed += fmt::format("{};", "ab"[location]);
  for (unsigned core = 0; core < threads.size(); ++core) {
    init += fmt::format("{0}:x1=a; {0}:x2=b; {0}:x3=lock; {0}:x4=1; ", core);
    heads += fmt::format("{}P{}", core == 0 ? "" : "|", core);
    const std::string before(core, '|');
    const std::string after = std::string(threads.size() - core - 1, '|') + ";\n";
    rows += before;
    for (const char c : render(core)) rows += c == '\n' ? after + before : std::string(1, c);
    rows += after;
    for (const Access& access : threads[core]) {
      if (!access.is_store && std::ranges::count(shown, access.location) != 0) {
        observed += fmt::format("{}:x{};", core, 10 + access.number);
      }
    }
  }
  const std::string text = fmt::format("RISCV t\n{{{}}}\n{};\n{}locations [{}]\nexists true", init,
                                       heads, rows, observed);
  return parse_litmus(text, text);
}

std::string lines_of(const std::vector<Access>& thread, const std::string& before_each = "") {
  std::string text;
  for (const Access& access : thread) text += before_each + access.text() + "\n";
  return text;
}

void expect_everywhere(const LitmusTest& test, const std::set<Outcome>& expected) {
  ASSERT_FALSE(expected.empty());
  for (const Model model : kModels) {
    const Exploration found = explore_model(test, model);
    ASSERT_EQ(found.limit, "");
    ASSERT_EQ(found.outcomes, expected) << name_of(model) << "\n" << test.program.file;
  }
  for (const Machine machine : kMachines) {
    const Exploration found = explore_machine(test, {.machine = machine, .sizes = {8}});
    ASSERT_EQ(found.limit, "");
    ASSERT_EQ(found.outcomes, expected) << name_of(machine) << "\n" << test.program.file;
  }
}

// That the accesses to one address, taken alone, behave as under SC implies CoRR and CoWR.
TEST(ProgrammingRulesTest, EachAddressAloneIsSequentiallyConsistent) {
  for (std::uint64_t seed = 0; seed < 25; ++seed) {
    const Threads threads = draw_threads(seed, 3);
    Threads alone = threads;
    for (auto& thread : alone)
      std::erase_if(thread, [](Access access) { return access.location != 0; });
    const LitmusTest reference =
        build(alone, {0}, [&](unsigned core) { return lines_of(alone[core]); });
    expect_everywhere(build(threads, {0}, [&](unsigned core) { return lines_of(threads[core]); }),
                      explore_model(reference, Model::sc).outcomes);
  }
}

TEST(ProgrammingRulesTest, CommitAndReconcileBeforeEachAccessGiveSc) {
  unsigned needed_fences = 0;
  for (std::uint64_t seed = 0; seed < 80; ++seed) {
    const Threads threads = draw_threads(seed, 3);
    const LitmusTest bare =
        build(threads, {0, 1}, [&](unsigned core) { return lines_of(threads[core]); });
    const std::set<Outcome> sc = explore_model(bare, Model::sc).outcomes;
    needed_fences += explore_model(bare, Model::wmm).outcomes != sc ? 1 : 0;
    expect_everywhere(
        build(threads, {0, 1}, [&](unsigned core) { return lines_of(threads[core], "fence\n"); }),
        sc);
  }
  EXPECT_GT(needed_fences, 10U);
}

TEST(ProgrammingRulesTest, ALockWithReconcileAfterAndCommitBeforeGivesSc) {
  unsigned needed_fences = 0;
  for (std::uint64_t seed = 0; seed < 15; ++seed) {
    const Threads threads = draw_threads(seed, 2);
    const auto locked = [&](const char* acquire, const char* release) {
      return build(threads, {0, 1}, [&](unsigned core) {
        return fmt::format("L: amoswap.w x5,x4,(x3)\nbne x5,x0,L\n{}\n{}{}\nsw x0,0(x3)", acquire,
                           lines_of(threads[core]), release);
      });
    };
    const std::set<Outcome> sc = explore_model(locked("", ""), Model::sc).outcomes;
    needed_fences += explore_model(locked("", ""), Model::wmm).outcomes != sc ? 1 : 0;
    expect_everywhere(locked("fence r,r", "fence w,w"), sc);
  }
  EXPECT_GT(needed_fences, 5U);
}

}  // namespace
}  // namespace i2e
