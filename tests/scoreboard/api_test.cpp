#include <dlfcn.h>
#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <functional>
#include <sstream>

#include "i2e/scoreboard.hpp"

namespace i2e::api {
namespace {

using ::testing::HasSubstr;

void observe_all(Scoreboard& scoreboard, const std::vector<Event>& events) {
  for (const Event& event : events) scoreboard.observe(event);
}

std::string cause_of(const std::string& model, const std::vector<Event>& events) {
  Scoreboard scoreboard(model);
  observe_all(scoreboard, events);
  scoreboard.finish(true);
  return scoreboard.cause();
}

std::vector<Event> stale_read() {
  return {Event::store(0, 8, 1), Event::perform(0, 8, 1), Event::load(1, 8, 0).pc(0x80).time(7)};
}

TEST(Api, HandlesShareNothingAndKeepTheirFirstFinding) {
  Scoreboard strong("tso");
  Scoreboard weak("wmm");
  observe_all(strong, stale_read());
  observe_all(weak, stale_read());
  const char* report = i2e_scoreboard_report(strong.handle());
  EXPECT_FALSE(strong.observe(Event::nm(0)));
  EXPECT_EQ(i2e_scoreboard_observe(strong.handle(), nullptr), I2E_VIOLATION);
  EXPECT_FALSE(strong.finish(true));
  EXPECT_THAT(report, HasSubstr("event 3, t=7 (pc 0x80)"));
  EXPECT_EQ(strong.cause(), "stale-read");
  EXPECT_EQ(strong.events(), 3);
  EXPECT_TRUE(weak.finish(true));
  EXPECT_EQ(weak.report() + weak.cause(), "");
}

TEST(Api, EachFieldReachesTheChecker) {
  const Event st = Event::store(0, 8, 0x0201).size(2);
  const Event perform = Event::perform(0, 8, 0x0201).size(2);
  EXPECT_EQ(cause_of("wmm", {st, perform, Event::load(1, 9, 2).size(1)}), "");
  EXPECT_EQ(cause_of("wmm", {st, perform, Event::load(1, 8, 0x0200).size(2)}), "torn-load");
  EXPECT_EQ(cause_of("wmm", {st, perform, perform}), "performed-twice");
  EXPECT_EQ(cause_of("wmm", {perform}), "perform-without-store");
  EXPECT_EQ(cause_of("wmm", {st}), "store-lost");
  EXPECT_EQ(cause_of("sc", {Event::init(8, 0x80).size(1), Event::load(0, 8, ~0x7fULL).size(1)}),
            "");
  EXPECT_EQ(cause_of("sc", {Event::sc(0, 8, 1, false)}), "");
  EXPECT_EQ(cause_of("sc", {Event::sc(0, 8, 1, true)}), "sc-without-reservation");
  EXPECT_EQ(cause_of("sc", {Event::amo(0, 8, 0, 0).tag(5), Event::load(1, 8, 0).from(0)}),
            "stale-read");
  EXPECT_EQ(cause_of("wmm-d",
                     {Event::amo(0, 8, 0, 1), Event::amo(0, 16, 0, 8), Event::load(1, 16, 8).rd(3),
                      Event::nm(1).rs(1, 2, 3).rd(4), Event::load(1, 8, 0).rs(4)}),
            "stale-after-dependency");
}

TEST(Api, AValueBeyondTheWindowIsNotDecided) {
  Scoreboard scoreboard("wmm");
  EXPECT_TRUE(scoreboard.set_window(2));
  observe_all(scoreboard, {Event::amo(0, 8, 0, 1), Event::amo(0, 8, 1, 2), Event::load(1, 8, 0)});
  EXPECT_EQ(scoreboard.status(), I2E_UNDECIDED);
}

TEST(Api, ARunMayEndWithBufferedStoresButNotEmpty) {
  Scoreboard scoreboard("tso");
  scoreboard.observe(Event::store(0, 8, 1));
  EXPECT_TRUE(scoreboard.finish(false));
  EXPECT_EQ(cause_of("tso", {Event::init(8, 1)}), "no-events");
}

TEST(Api, ANullHandleIsBadInput) {
  const Event event = Event::nm(0);
  for (const int status :
       {i2e_scoreboard_observe(nullptr, &event.raw()), i2e_scoreboard_post(nullptr, &event.raw()),
        i2e_scoreboard_set_window(nullptr, 1), i2e_scoreboard_set_trace(nullptr, "t"),
        i2e_scoreboard_flush(nullptr), i2e_scoreboard_finish(nullptr, 0),
        i2e_scoreboard_status(nullptr)}) {
    EXPECT_EQ(status, I2E_BAD_INPUT);
  }
  EXPECT_EQ(i2e_scoreboard_events(nullptr), 0);
  EXPECT_STREQ(i2e_scoreboard_cause(nullptr), "bad-argument");
  EXPECT_THAT(i2e_scoreboard_report(nullptr), HasSubstr("null"));
  i2e_scoreboard_destroy(nullptr);
}

void expect_refused(const std::string& why, const std::function<void(Scoreboard&)>& misuse) {
  Scoreboard scoreboard("wmm");
  misuse(scoreboard);
  EXPECT_EQ(scoreboard.status(), I2E_BAD_INPUT) << why;
  EXPECT_THAT(scoreboard.report(), HasSubstr(why));
}

TEST(Api, RefusesEachFieldOutOfRange) {
  const auto expect_field_refused = [](std::uint32_t i2e_event::* field, std::uint32_t value,
                                       const std::string& why) {
    i2e_event event = Event::store(0, 8, 1).raw();
    event.*field = value;
    expect_refused(why, [&](Scoreboard& s) { i2e_scoreboard_observe(s.handle(), &event); });
  };
  expect_field_refused(&i2e_event::struct_size, 0, "struct_size");
  expect_field_refused(&i2e_event::struct_size, ~0U, "struct_size");
  expect_field_refused(&i2e_event::kind, I2E_INIT + 1, "kind");
  expect_field_refused(&i2e_event::flags, 16, "flags");
  expect_field_refused(&i2e_event::flags, I2E_HAS_TAG, "tag");
  expect_field_refused(&i2e_event::core, I2E_MAX_CORES, "core");
  expect_field_refused(&i2e_event::size, 3, "size");
  expect_field_refused(&i2e_event::size, 256, "size");
  expect_field_refused(&i2e_event::rd, 256, "rd");
}

TEST(Api, RefusesBadArgumentsAndCallsOutOfTurn) {
  const Event nm = Event::nm(0).time(5);
  expect_refused("null", [](Scoreboard& s) { i2e_scoreboard_post(s.handle(), nullptr); });
  expect_refused("null", [](Scoreboard& s) { i2e_scoreboard_set_trace(s.handle(), nullptr); });
  expect_refused("window", [](Scoreboard& s) { s.set_window(0); });
  expect_refused("window", [](Scoreboard& s) { s.set_window(1ULL << 32); });
  expect_refused("before the first", [&](Scoreboard& s) { s.post(nm) && s.set_window(4); });
  expect_refused("finished", [&](Scoreboard& s) { s.post(nm) && s.finish(true) && s.post(nm); });
  expect_refused("needs a time", [](Scoreboard& s) { s.post(Event::nm(0)); });
  expect_refused("after one", [&](Scoreboard& s) { s.post(nm) && s.post(Event::nm(0).time(4)); });
  expect_refused("its unit", [&](Scoreboard& s) {
    for (int n = 0; n <= I2E_MAX_EDGE_EVENTS; ++n) s.post(nm);
  });
  expect_refused("cannot write", [](Scoreboard& s) { s.set_trace(::testing::TempDir()); });
  expect_refused("cannot write",
                 [&](Scoreboard& s) { s.set_trace("/dev/full") && s.post(nm) && s.finish(true); });
}

TEST(Api, TakesALongerEventWhoseNewFieldsAreUnused) {
  struct {
    i2e_event known = Event::nm(0).raw();
    std::uint64_t later = 0;
  } event;
  event.known.struct_size = sizeof event;
  const Scoreboard scoreboard("sc");
  EXPECT_EQ(i2e_scoreboard_observe(scoreboard.handle(), &event.known), I2E_OK);
  event.later = 1;
  EXPECT_EQ(i2e_scoreboard_observe(scoreboard.handle(), &event.known), I2E_BAD_INPUT);
}

TEST(Api, TheTraceIsWholeAtAFinding) {
  const std::string path = ::testing::TempDir() + std::to_string(getpid()) + ".trace";
  Scoreboard scoreboard("tso");
  scoreboard.set_trace(path);
  observe_all(scoreboard, stale_read());
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  std::remove(path.c_str());
  EXPECT_THAT(text.str(), ::testing::MatchesRegex(
                              "0 st 0x8 1\n0 perform 0x8 1\n1 ld 0x8 0 pc=(128|0x80) t=7\n"));
}

TEST(ApiDeathTest, RunningOutOfMemoryIsNotDecided) {
  if (dlsym(RTLD_DEFAULT, "__asan_init") != nullptr) {
    GTEST_SKIP() << "AddressSanitizer cannot run under a limit on memory";
  }
  const auto exhaust = [] {
    Scoreboard scoreboard("wmm");
    const rlimit limit = {100 << 20, 100 << 20};
    setrlimit(RLIMIT_AS, &limit);
    std::uint64_t address = 0;
    while (scoreboard.observe(Event::load(0, address, 0))) address += 8;
    std::fputs(i2e_scoreboard_report(scoreboard.handle()), stderr);
    std::_Exit(scoreboard.status());
  };
  EXPECT_EXIT(exhaust(), ::testing::ExitedWithCode(I2E_UNDECIDED), "out of memory");
}

}  // namespace
}  // namespace i2e::api
