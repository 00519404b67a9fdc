// Lockstep and the literal models share no rule code, so each judges the other.

#include <gtest/gtest.h>

#include <algorithm>

#include "i2e/check/program/program_checker.h"
#include "i2e/check/trace/instruction_event.h"
#include "i2e/check/trace/trace_writer.h"
#include "support/model_runs.h"
#include "support/random_program.h"

namespace i2e::testing {
namespace {

// How a run is told to Lockstep.
struct Telling {
  bool tags = true;
  bool bytes = false;  // accesses have size 8, and each cell is cut into bytes at some point
  std::uint32_t window = Lockstep::kDefaultWindow;

  Event tell(Event event) const {
    if (!tags) event.tag = event.from = kNoTag;
    if (bytes) event.size = 8;
    return event;
  }
  bool is_exact(Model model) const {
    return window == Lockstep::kDefaultWindow && (tags || model != Model::wmm_s);
  }
};

// One random walk of a random program, and Lockstep's verdict on any start of it.
class Trial {
 public:
  Trial(Model model, const Telling& telling, std::uint64_t seed, const ProgramShape& shape)
      : random(seed),
        program(random_program(random, shape)),
        interpreter(model, program),
        walk(random_walk(interpreter, random)),
        lockstep(model, telling.window),
        telling_(telling),
        seed_(seed),
        cut_at_(random.below(walk.observations.size())) {}

  std::size_t size() const { return walk.observations.size(); }
  const Event& operator[](std::size_t n) const { return walk.observations[n].event; }

  Status replay(std::size_t count) {
    lockstep.reset();
    told_.clear();
    for (const Location& location : program.locations) tell(init_event(program, location));
    for (std::size_t n = 0; n < count; ++n) {
      if (n == cut_at_ && telling_.bytes) cut_cells();
      tell((*this)[n]);
    }
    return lockstep.finding().status;
  }

  Status tell(const Event& event) {
    lockstep.observe(told_.emplace_back(telling_.tell(event)));
    return lockstep.finding().status;
  }

  std::string story() const {
    std::string text = "seed " + std::to_string(seed_) + '\n';
    for (const Event& event : told_) append_event(text, event);
    return text + lockstep.finding().text;
  }

  Random random;
  Program program;
  model::Interpreter interpreter;
  Walk walk;
  Lockstep lockstep;

 private:
  // A failed SC of one byte, by a core of its own, has no other effect.
  void cut_cells() {
    for (const Location& location : program.locations) {
      lockstep.observe(told_.emplace_back(Event{.kind = EventKind::sc,
                                                .failed = true,
                                                .size = 1,
                                                .core = 9,
                                                .address = location.address}));
    }
  }

  Telling telling_;
  std::uint64_t seed_;
  std::size_t cut_at_;
  std::vector<Event> told_;
};

bool reads(const Event& event) {
  return event.kind == EventKind::load || event.kind == EventKind::lr ||
         event.kind == EventKind::amo;
}

// What might come at step `now`, rightly or not: any later perform, and each core's next
// instruction with any write to its address as its source.
std::vector<Event> candidates(const Trial& trial, std::size_t now) {
  std::vector<Event> events;
  std::vector<bool> has_next(trial.program.threads.size());
  for (std::size_t n = now; n < trial.size(); ++n) {
    Event event = trial[n];
    if (event.kind != EventKind::perform && has_next[event.core]) continue;
    if (event.kind != EventKind::perform) has_next[event.core] = true;
    event.failed = false;
    if (!reads(event)) {
      events.push_back(event);
      continue;
    }
    event.read = trial.program.locations[trial.program.find_location(event.address)].initial;
    event.from = kInitialTag;
    events.push_back(event);
    for (const auto& [write, result] : trial.walk.observations) {
      if (write.tag == kNoTag || write.kind == EventKind::perform) continue;
      event.read = write.written;
      event.from = write.tag;
      if (write.address == event.address) events.push_back(event);
    }
  }
  return events;
}

class Agreement : public ::testing::TestWithParam<Model> {
 protected:
  static void expect_walks_accepted(const Telling& telling) {
    std::uint64_t accepted = 0;
    for (std::uint64_t seed = 0; seed < scaled(300); ++seed) {
      Trial trial(GetParam(), telling, seed, {.threads = 5, .operations = 30, .locations = 3});
      const Status status = trial.replay(trial.size());
      accepted += status == Status::ok;
      if (status == Status::undecided && !telling.is_exact(GetParam())) continue;
      ASSERT_EQ(status, Status::ok) << trial.story();
    }
    EXPECT_GT(accepted, scaled(60));
  }

  static void expect_same_verdicts(const Telling& telling) {
    std::uint64_t refused = 0;
    for (std::uint64_t seed = 0; seed < scaled(100); ++seed) {
      // The oracle tries every Copy at every time, which only small programs permit.
      const unsigned operations = GetParam() == Model::wmm_s ? 4 : 8;
      Trial trial(GetParam(), telling, seed, {.operations = operations});
      Oracle oracle(trial.interpreter, telling.tags);
      for (std::size_t now = 0; now < trial.size(); oracle.follow(trial[now++])) {
        if (GetParam() == Model::sc && trial[now].kind == EventKind::perform) continue;
        for (const Event& event : candidates(trial, now)) {
          ASSERT_NE(trial.replay(now), Status::failed) << trial.story();
          const Status status = trial.tell(event);
          refused += status == Status::failed;
          if (status == Status::undecided && !telling.is_exact(GetParam())) continue;
          ASSERT_EQ(status, oracle.allows(event) ? Status::ok : Status::failed) << trial.story();
        }
      }
    }
    EXPECT_GT(refused, scaled(100));
  }
};

TEST_P(Agreement, ScoreboardAcceptsEveryWalkAndEndsInItsState) {
  ProgramChecker scoreboard(GetParam());
  for (std::uint64_t seed = 0; seed < scaled(300); ++seed) {
    const Trial trial(GetParam(), {}, seed, {.threads = 5, .operations = 30, .locations = 3});
    const model::Layout& layout = trial.interpreter.layout();
    const model::State& state = trial.walk.final_state;
    scoreboard.reset(trial.program);
    for (const Observation& observation : trial.walk.observations) scoreboard.observe(observation);
    for (CoreId core = 0; core < layout.cores(); ++core) {
      scoreboard.check_register(core, 1, layout.registers(state, core)[1]);
    }
    scoreboard.check_memory(trial.program.locations[0].address, layout.memory(state, 0));
    ASSERT_TRUE(scoreboard.finish()) << "seed " << seed << '\n'
                                     << listing(trial.program) << scoreboard.finding().text;
  }
}

TEST_P(Agreement, AcceptsWalksWithoutTags) { expect_walks_accepted({.tags = false}); }

TEST_P(Agreement, AcceptsWalksByteByByte) {
  expect_walks_accepted({.bytes = true});
  expect_walks_accepted({.tags = false, .bytes = true});
}

TEST_P(Agreement, ASmallWindowRaisesNoFalseAlarm) {
  expect_walks_accepted({.window = 3});
  expect_walks_accepted({.tags = false, .window = 3});
  expect_walks_accepted({.tags = false, .bytes = true, .window = 3});
}

TEST_P(Agreement, StopsExactlyWhereTheModelDoes) { expect_same_verdicts({}); }

TEST_P(Agreement, StopsExactlyWhereTheModelDoesWithoutTags) {
  expect_same_verdicts({.tags = false});
}

TEST_P(Agreement, StopsExactlyWhereTheModelDoesByteByByte) {
  expect_same_verdicts({.bytes = true});
  expect_same_verdicts({.tags = false, .bytes = true});
}

TEST_P(Agreement, ASmallWindowMissesNothing) {
  expect_same_verdicts({.window = 2});
  expect_same_verdicts({.tags = false, .window = 2});
}

INSTANTIATE_TEST_SUITE_P(Models, Agreement, ::testing::ValuesIn(kModels), [](const auto& test) {
  std::string name(name_of(test.param));
  std::ranges::replace(name, '-', '_');
  return name;
});

}  // namespace
}  // namespace i2e::testing
