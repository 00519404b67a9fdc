// The black-box checker shares no code with the models, so their search and their runs judge it.

#include <gtest/gtest.h>

#include <algorithm>

#include "check/black_box/verdicts.h"
#include "i2e/check/black_box/input/matching.h"
#include "i2e/check/black_box/search/search.h"
#include "i2e/check/lockstep/lockstep.h"
#include "i2e/check/trace/instruction_event.h"
#include "i2e/explore/model/search.h"
#include "support/model_runs.h"
#include "support/random_program.h"

namespace i2e::testing {
namespace {

enum class Telling { own_values, repeated_values, tags };

// A program with no branches whose addresses and data are constants, so that any values read make a
// trace of it. Each write has its own value, and all results and cells are observed.
class FixedProgram {
 public:
  explicit FixedProgram(Random& random) : random_(random), last_value_(random.between(1, 3)) {
    for (unsigned cell = 0; cell < last_value_.size(); ++cell) {
      test.program.locations.push_back({std::string(1, 'x' + cell), address(cell), 0, 8});
    }
    // Thread n goes from cell n to the next, as the tests that tell models apart do.
    const unsigned threads = std::max<unsigned>(last_value_.size(), random.between(2, 3));
    for (unsigned core = 0; core < threads; ++core) {
      test.program.threads.push_back({.registers = {0}, .register_names = {"r0"}});
      add_access(core);
      for (unsigned n = random.below(threads == 2 ? 5 : 3); n > 0; --n) add_filler(core);
      add_access(core + 1);
    }
    for (unsigned cell = 0; cell < last_value_.size(); ++cell) observe(-1, cell, cell);
    test.shown_count = test.observed.size();
  }

  // The outcome with one value changed.
  Outcome spoil(Outcome outcome) {
    const unsigned n = random_.below(outcome.size());
    outcome[n] = random_.below(cells_[n] == kStatus ? 2 : last_value_[cells_[n]] + 1);
    return outcome;
  }

  // What a trace shows of the outcome.
  Outcome shown(Outcome outcome, Telling telling) const {
    for (std::size_t n = 0; n < outcome.size(); ++n) {
      const bool is_tagged = telling == Telling::tags && test.observed[n].thread >= 0;
      if (telling != Telling::own_values && !is_tagged) outcome[n] %= 2;
    }
    return outcome;
  }

  std::vector<Event> tell(const Outcome& outcome, Telling telling, BlackBox& box) const {
    const Word mask = telling == Telling::own_values ? ~Word{0} : 1;
    std::vector<Event> events;
    std::size_t next = 0;
    for (CoreId core = 0; core < test.program.threads.size(); ++core) {
      for (const Instruction& ins : test.program.threads[core].code) {
        const Word result = is_access(ins.kind) && ins.rd != 0 ? outcome[next++] : 0;
        Event& event = events.emplace_back(Event{.kind = event_kind(ins.kind),
                                                 .failed = ins.kind == Kind::sc && result != 0,
                                                 .core = core,
                                                 .address = ins.imm1,
                                                 .read = result & mask,
                                                 .written = ins.imm2 & mask});
        name_registers(event, ins);
        if (telling != Telling::tags) continue;
        event.tag = ins.imm2;
        event.from = result;
      }
    }
    box.reset();
    add_all(box, events);
    for (const Location& location : test.program.locations) {
      box.expect_final(location.address, outcome[next++] & mask, 100);
    }
    return events;
  }

  LitmusTest test;

 private:
  static constexpr unsigned kStatus = ~0U;

  static Addr address(unsigned cell) { return 0x1000 + kLocationSpacing * cell; }

  void observe(int thread, unsigned index, unsigned cell) {
    test.observed.push_back({thread, index, std::to_string(cells_.size()), {.size = 8}});
    cells_.push_back(cell);
  }

  void add_filler(unsigned core) {
    const unsigned cell = random_.percent(50) ? core : random_.below(3);
    switch (random_.below(8)) {
      case 0: return add(Kind::nm, cell);
      case 1: return add(Kind::sc, cell);
      case 2: return add(Kind::commit, cell);
      case 3: return add(Kind::reconcile, cell);
      case 4: add(Kind::commit, cell); return add(Kind::reconcile, cell);
      case 5: add(Kind::store, cell); return add(Kind::load, cell);
      default: return add_access(cell);
    }
  }

  void add_access(unsigned cell) {
    if (!random_.one_in(4)) return add(random_.pick({Kind::load, Kind::store}), cell);
    if (random_.one_in(2)) return add(Kind::amo, cell);
    add(Kind::lr, cell);
    if (random_.one_in(4)) add(random_.pick({Kind::store, Kind::amo}), cell);
    if (!random_.one_in(4)) add(Kind::sc, cell);
  }

  // The third operand carries a dependency and no value.
  void add(Kind kind, unsigned cell) {
    cell %= last_value_.size();
    Thread& thread = test.program.threads.back();
    const auto last = static_cast<Reg>(thread.registers.size() - 1);
    Instruction ins = {.kind = kind, .op = Op::swap};
    ins.rs3 = random_.percent(70) ? last : random_.below(last + 1);
    if (kind == Kind::nm) ins.rs1 = random_.below(last + 1);
    if (is_access(kind)) ins.imm1 = address(cell);
    if (kind == Kind::store || kind == Kind::amo || kind == Kind::sc) {
      ins.imm2 = ++last_value_[cell];
    }
    if (kind != Kind::store && kind != Kind::commit && kind != Kind::reconcile) {
      ins.rd = last + 1;
      thread.registers.push_back(0);
      thread.register_names.push_back("r" + std::to_string(ins.rd));
      const int core = static_cast<int>(test.program.threads.size()) - 1;
      if (kind != Kind::nm) observe(core, ins.rd, kind == Kind::sc ? kStatus : cell);
    }
    thread.code.push_back(ins);
    thread.source.emplace_back();
  }

  Random& random_;
  std::vector<Word> last_value_;
  std::vector<unsigned> cells_;  // of each observed value
};

class Exactness : public ::testing::TestWithParam<Model> {};

TEST_P(Exactness, AcceptsJustTheOutcomesThatTheSearchLists) {
  std::map<Status, unsigned> counts;
  BlackBox box(GetParam());
  for (std::uint64_t seed = 0; seed < scaled(150); ++seed) {
    Random random(seed);
    FixedProgram program(random);
    const Exploration exploration = explore_model(program.test, GetParam());
    ASSERT_EQ(exploration.limit, "");
    const std::vector<Outcome> listed(exploration.outcomes.begin(), exploration.outcomes.end());
    for (const Telling telling : {Telling::own_values, Telling::repeated_values, Telling::tags}) {
      std::set<Outcome> allowed;
      for (const Outcome& outcome : listed) allowed.insert(program.shown(outcome, telling));
      std::set<Outcome> tried;
      for (unsigned n = 0; n < 60; ++n) {
        const Outcome outcome =
            n % 4 == 0 ? random.pick(listed) : program.spoil(random.pick(listed));
        if (!tried.insert(outcome).second) continue;
        const std::vector<Event> events = program.tell(outcome, telling, box);
        const Finding finding = box.decide().finding;
        const bool is_allowed = allowed.contains(program.shown(outcome, telling));
        ASSERT_EQ(finding.status, is_allowed ? Status::ok : Status::failed)
            << "seed " << seed << ", " << program.test.format_state(outcome) << '\n'
            << trace_text(events) << finding.text;
        ++counts[finding.status];
      }
    }
  }
  EXPECT_GT(counts[Status::ok], scaled(2000));
  EXPECT_GT(counts[Status::failed], scaled(2000));
}

// A random run that Lockstep accepts, cut off anywhere so that stores may still be buffered.
std::vector<Event> accepted_run(Model model, std::uint64_t seed, const ProgramShape& shape) {
  Random random(seed);
  const Program program = random_program(random, shape);
  model::Interpreter interpreter(model, program);
  std::vector<Event> events;
  events.reserve(program.locations.size());
  for (const Location& location : program.locations)
    events.push_back(init_event(program, location));
  for (const Observation& seen : random_walk(interpreter, random).observations) {
    events.push_back(seen.event);
  }
  if (random.one_in(3)) events.resize(random.between(1, events.size()));
  Lockstep lockstep(model);
  for (const Event& event : events) EXPECT_TRUE(lockstep.observe(event));
  return events;
}

// So that the run is no witness of itself.
std::vector<Event> without_order(std::vector<Event> events, bool by_core) {
  std::erase_if(events, [](const Event& event) { return event.kind == EventKind::perform; });
  if (by_core) std::ranges::stable_sort(events, {}, &Event::core);
  return events;
}

std::vector<Event> without_tags(std::vector<Event> events) {
  for (Event& event : events) event.tag = event.from = kNoTag;
  return events;
}

TEST_P(Exactness, AcceptsShortRunsWithoutTags) {
  for (std::uint64_t seed = 0; seed < scaled(1000); ++seed) {
    const std::vector<Event> run = accepted_run(GetParam(), seed, {.threads = 4, .operations = 6});
    const std::vector<Event> events = without_tags(without_order(run, seed % 2 == 0));
    const Finding finding = judge(GetParam(), events);
    ASSERT_EQ(finding.status, Status::ok) << trace_text(events) << finding.text;
  }
}

// It has its turn only where the other search gives up, which short runs never make it do.
TEST_P(Exactness, TheSearchOfStatesRefutesNoRun) {
  if (GetParam() == Model::wmm_s) GTEST_SKIP() << "it is not used there";
  for (std::uint64_t seed = 0; seed < scaled(500); ++seed) {
    const std::vector<Event> run = accepted_run(GetParam(), seed, {.threads = 3, .operations = 8});
    const BlackBoxOptions options;
    black_box::Recording recording(GetParam(), options);
    for (const Event& event : without_tags(without_order(run, false))) recording.add(event, 1);
    settle_cells(recording);
    ASSERT_EQ(match_reads(recording, black_box::Guesses::free), black_box::kNone);
    black_box::Budget budget(100'000'000);
    std::vector<std::uint64_t> ranks;
    const black_box::OrderGraph graph(recording.trace);
    ASSERT_FALSE(search_states(graph, budget, ranks).is_forbidden()) << trace_text(run);
    ASSERT_EQ(ranks.size(), graph.nodes.size());
  }
}

TEST_P(Exactness, AcceptsLongRuns) {
  for (std::uint64_t seed = 0; seed < scaled(20); ++seed) {
    const ProgramShape shape = {.threads = 8, .operations = 150, .locations = 4};
    const std::vector<Event> run = accepted_run(GetParam(), seed, shape);
    ASSERT_EQ(judge(GetParam(), without_order(run, seed % 2 == 0)).text, "") << "seed " << seed;
    // Without tags, Lockstep itself may be left guessing under WMM-S.
    if (GetParam() == Model::wmm_s) continue;
    ASSERT_EQ(judge(GetParam(), without_tags(run)).text, "") << "seed " << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Models, Exactness, ::testing::ValuesIn(kModels));

}  // namespace
}  // namespace i2e::testing
