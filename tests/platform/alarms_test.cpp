#include "i2e/platform/scheduling/alarms.h"

#include <gmock/gmock.h>

#include "platform/elaborated.h"

namespace i2e::testing {
namespace {

struct Sleepers : sc_core::sc_module {
  explicit Sleepers(const sc_core::sc_module_name& name) : sc_module(name) {
    SC_HAS_PROCESS(Sleepers);
    SC_METHOD(wake_first);
    sensitive << first;
    dont_initialize();
    SC_METHOD(wake_second);
    sensitive << second;
    dont_initialize();
    SC_METHOD(meddle);
    sensitive << foreign;
    dont_initialize();
  }

  static std::uint64_t now() { return sc_core::sc_time_stamp().value(); }
  void wake_first() {
    alarms.ring(first, [this] { woken.emplace_back(1, now() - start); });
  }
  void wake_second() {
    alarms.ring(second, [this] { woken.emplace_back(2, now() - start); });
  }
  void meddle() { alarms.set(second, now() + 5, false); }

  void begin() {
    start = now();
    woken.clear();
  }
  auto run() {
    sc_core::sc_start(sc_core::sc_time::from_value(100));
    return woken;
  }

  Alarms alarms;
  sc_core::sc_event first, second, foreign;
  std::uint64_t start = 0;
  std::vector<std::pair<int, int>> woken;
};

const Elaborated<Sleepers> sleepers("sleepers");

using Woken = std::vector<std::pair<int, int>>;

TEST(AlarmsTest, OneThatIsMovedOrCancelledDoesNotRingAtItsOldTime) {
  sleepers->begin();
  sleepers->alarms.set(sleepers->first, sleepers->start + 20, false);
  sleepers->alarms.set(sleepers->second, sleepers->start + 30, false);
  sleepers->alarms.set(sleepers->second, sleepers->start + 10, true);
  EXPECT_EQ(sleepers->run(), (Woken{{2, 10}, {1, 20}}));
  sleepers->begin();
  sleepers->alarms.set(sleepers->first, sleepers->start + 20, false);
  sleepers->alarms.set(sleepers->second, sleepers->start + 30, false);
  sleepers->alarms.cancel(sleepers->first);
  EXPECT_EQ(sleepers->run(), (Woken{{2, 30}}));
}

// The kernel may run either process first, by the order of their notifications.
TEST(AlarmsTest, OneRingsOnceThoughAnotherIsSetInItsInstant) {
  for (const bool foreign_is_first : {true, false}) {
    sleepers->begin();
    const auto later = sc_core::sc_time::from_value(10);
    if (foreign_is_first) sleepers->foreign.notify(later);
    sleepers->alarms.set(sleepers->first, sleepers->start + 10, false);
    sleepers->foreign.notify(later);
    EXPECT_EQ(sleepers->run(), (Woken{{1, 10}, {2, 15}}));
  }
}

}  // namespace
}  // namespace i2e::testing
