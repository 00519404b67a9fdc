// The verdict on a clock edge must not depend on the order in which its events arrive.

#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>

#include "i2e/check/trace/trace_writer.h"
#include "i2e/scoreboard.hpp"
#include "support/model_runs.h"
#include "support/random_program.h"

namespace i2e::api {
namespace {

using Events = std::vector<Event>;
using Names = std::vector<std::string>;

constexpr Addr kX = 0x10;
constexpr Addr kY = 0x20;

Event st(CoreId core, Addr address, Word value) { return Event::store(core, address, value); }
Event ld(CoreId core, Addr address, Word value) { return Event::load(core, address, value); }
Event perform(CoreId core, Addr address, Word value) {
  return Event::perform(core, address, value);
}

struct Scene {
  Events before;
  Events edge;  // each core's instructions in program order
  Events after;
};

void expect_in_every_order(const Names& models, Scene scene, const std::string& cause = "") {
  for (unsigned n = 0; n < scene.edge.size(); ++n) {
    if (scene.edge[n].time(1).raw().kind != I2E_PERFORM) scene.edge[n].lane(n);
  }
  std::vector<unsigned> order(scene.edge.size());
  std::iota(order.begin(), order.end(), 0);
  for (const std::string& model : models) {
    std::set<std::string> reports;
    do {
      Scoreboard scoreboard(model);
      for (const Event& event : scene.before) scoreboard.observe(event);
      for (const unsigned n : order) scoreboard.post(scene.edge[n]);
      for (const Event& event : scene.after) scoreboard.observe(event);
      scoreboard.finish(false);
      ASSERT_EQ(scoreboard.cause(), cause) << model << '\n' << scoreboard.report();
      reports.insert(scoreboard.report());
    } while (std::ranges::next_permutation(order).found);
    EXPECT_EQ(reports.size(), 1);
  }
}

Names all_models() { return {"sc", "tso", "pso", "wmm", "wmm-d", "wmm-s"}; }
Names weak_models() { return {"wmm", "wmm-d", "wmm-s"}; }

TEST(Edge, ALoadMaySeeEitherSideOfAPerform) {
  expect_in_every_order(all_models(), {.edge = {st(1, kX, 1), perform(1, kX, 1), Event::commit(1),
                                                ld(0, kX, 1), ld(2, kX, 0), ld(2, kX, 1)}});
}

TEST(Edge, AReconcileGoesBeforeAPerformUnlessItsCoreHasSeenIt) {
  const Events stores = {st(0, kX, 1), st(0, kY, 1)};
  const Events message = {perform(0, kY, 1), ld(1, kY, 1), Event::reconcile(1), perform(0, kX, 1)};
  expect_in_every_order(weak_models(), {stores, message, {ld(1, kX, 0)}});
  expect_in_every_order({"wmm"}, {stores, {perform(0, kX, 1)}, {Event::reconcile(1), ld(1, kX, 0)}},
                        "stale-after-reconcile");
}

TEST(Edge, WritesWaitForThoseWhoReadTheOldValue) {
  for (const auto& [early, late] : {std::pair(kX, kY), std::pair(kY, kX)}) {
    expect_in_every_order(all_models(), {{st(0, kX, 1), st(1, kY, 1)},
                                         {perform(0, kX, 1), perform(1, kY, 1), ld(2, early, 1),
                                          Event::reconcile(2), ld(2, late, 0)}});
  }
}

TEST(Edge, AtomicsChainByTheirValues) {
  expect_in_every_order(all_models(),
                        {{st(3, kX, 7)},
                         {Event::amo(2, kX, 0, 1), Event::amo(1, kX, 1, 1), Event::amo(4, kX, 1, 2),
                          perform(3, kX, 7), Event::amo(0, kX, 7, 8)},
                         {Event::lr(5, kX, 8)}});
  expect_in_every_order(all_models(), {.edge = {Event::amo(0, kX, 0, 1), Event::amo(1, kX, 0, 2)}},
                        "atomic-not-latest");
}

TEST(Edge, AnScGoesBeforeTheWriteThatClearsItsReservationAndAnLrAfter) {
  const Events reserved = {Event::lr(1, kX, 0), Event::lr(2, kX, 0), st(0, kX, 0)};
  const Event sc = Event::sc(1, kX, 5, true);
  expect_in_every_order(all_models(), {reserved, {perform(0, kX, 0), sc}, {Event::lr(3, kX, 0)}});
  expect_in_every_order(all_models(), {reserved, {perform(0, kX, 0), Event::lr(1, kX, 0)}, {sc}});
  expect_in_every_order(all_models(), {reserved, {sc, Event::sc(2, kX, 6, true)}},
                        "sc-after-other-write");
}

TEST(Edge, LanesOrderPerformsToOneAddressAndWithoutThemAFaultIsNotDecided) {
  const Events stores = {st(0, kX, 1), st(1, kX, 2)};
  const Events ordered = {perform(0, kX, 1).lane(1), perform(1, kX, 2)};
  const Events tied = {perform(0, kX, 1), perform(1, kX, 2)};
  expect_in_every_order(all_models(), {stores, ordered, {Event::lr(2, kX, 1)}});
  expect_in_every_order(all_models(), {stores, ordered, {Event::lr(2, kX, 2)}},
                        "atomic-not-latest");
  expect_in_every_order(all_models(), {stores, tied, {Event::lr(2, kX, 1)}}, "ambiguous-edge");
  expect_in_every_order(all_models(), {stores, tied, {ld(2, kY, 1)}}, "never-written");
  expect_in_every_order(all_models(), {stores, tied, {ld(2, kX, 3)}}, "never-written");
}

TEST(Edge, AnAmoThatFitsBothSidesOfAPerformRaisesNoAlarm) {
  expect_in_every_order(all_models(),
                        {{Event::init(kX, 2), st(0, kX, 2)},
                         {perform(0, kX, 2), Event::amo(1, kX, 2, 3)},
                         {Event::lr(2, kX, 3)}},
                        "ambiguous-edge");
}

TEST(Edge, AFaultWithinAnEdgeIsStillAFault) {
  expect_in_every_order({"tso"}, {{st(0, kX, 1)}, {perform(0, kX, 1), ld(1, kX, 1), ld(1, kX, 0)}},
                        "stale-read");
  expect_in_every_order({"tso"}, {{st(0, kX, 1), st(0, kY, 1)}, {perform(0, kY, 1), ld(1, kY, 1)}},
                        "stores-reordered");
  expect_in_every_order(all_models(),
                        {.edge = {ld(1, kY, 9), st(1, kX, 1), perform(1, kX, 1), ld(0, kX, 1)}},
                        "never-written");
  expect_in_every_order(all_models(),
                        {.edge = {Event::lr(1, kY, 9), st(1, kX, 1), perform(1, kX, 1)}},
                        "atomic-not-latest");
}

TEST(Edge, SizesDecideWhatOverlaps) {
  expect_in_every_order(all_models(), {{st(0, kX, 0x0201).size(2), st(1, kX + 2, 3).size(1)},
                                       {perform(0, kX, 0x0201).size(2), ld(2, kX + 1, 0).size(1),
                                        perform(1, kX + 2, 3).size(1), ld(3, kX, 0x030000).size(4),
                                        ld(3, kX + 1, 2).size(1)}});
}

i2e_event raw_event(const i2e::Event& event, bool tags) {
  const auto kind = static_cast<std::uint32_t>(event.kind);
  i2e_event raw = {.struct_size = sizeof raw,
                   .kind = kind + (event.kind > EventKind::sc || event.failed ? 1 : 0),
                   .flags = I2E_HAS_TIME,
                   .core = event.core,
                   .address = event.address,
                   .read = event.read,
                   .written = event.written,
                   .tag = event.tag,
                   .from = event.from,
                   .rd = event.rd};
  std::ranges::copy(event.rs, raw.rs);
  if (tags && event.tag != kNoTag && event.tag != kInitialTag) raw.flags |= I2E_HAS_TAG;
  if (tags && event.from != kNoTag) raw.flags |= I2E_HAS_FROM;
  return raw;
}

// Cuts a walk of the model into edges, and posts each in a random order.
Scoreboard post_walk(Model model, std::uint64_t seed, std::string& story) {
  Random random(seed);
  const Program program =
      testing::random_program(random, {.threads = 4, .operations = 20, .locations = 3});
  model::Interpreter interpreter(model, program);
  const bool tags = model == Model::wmm_s || random.one_in(2);
  Scoreboard scoreboard{std::string(name_of(model))};
  for (const Location& location : program.locations) {
    scoreboard.observe(Event::init(location.address, location.initial));
  }
  std::vector<i2e_event> edge;
  std::uint64_t time = 0;
  const auto end_edge = [&] {
    random.shuffle(edge);
    for (const i2e_event& event : edge) i2e_scoreboard_post(scoreboard.handle(), &event);
    edge.clear();
    ++time;
  };
  for (auto [event, result] : testing::random_walk(interpreter, random).observations) {
    if (random.one_in(6)) end_edge();
    i2e_event& raw = edge.emplace_back(raw_event(event, tags));
    raw.lane = edge.size();
    raw.time = event.time = time;
    append_event(story, event);
  }
  end_edge();
  scoreboard.finish(true);
  return scoreboard;
}

TEST(Edge, NoWalkOfAModelRaisesAnAlarm) {
  for (const Model model : kModels) {
    std::uint64_t undecided = 0;
    for (std::uint64_t seed = 0; seed < testing::scaled(500); ++seed) {
      std::string story;
      const Scoreboard scoreboard = post_walk(model, seed, story);
      undecided += scoreboard.status() == I2E_UNDECIDED;
      ASSERT_THAT(scoreboard.status(), ::testing::AnyOf(I2E_OK, I2E_UNDECIDED))
          << name_of(model) << " seed " << seed << '\n'
          << story << scoreboard.report();
    }
    EXPECT_LT(undecided, testing::scaled(15)) << name_of(model);
    RecordProperty(std::string(name_of(model)), std::to_string(undecided) + " not decided");
  }
}

}  // namespace
}  // namespace i2e::api
