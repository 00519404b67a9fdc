#include <gtest/gtest.h>

namespace {

struct Counted {
  static inline int alive = 0;

  Counted() { ++alive; }
  ~Counted() { --alive; }
  bool holds() const { return alive > 0; }
};

// GCC 16.2 needs an option for this, which CMakeLists.txt gives.
TEST(Compiler, ARangeForDestroysNoTemporaryThatItDidNotMake) {
  for (const bool holds : {Counted::alive == 0 || Counted().holds()}) EXPECT_TRUE(holds);
  EXPECT_EQ(Counted::alive, 0);
}

}  // namespace
