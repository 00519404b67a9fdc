#pragma once

#include <cstdint>

#include "i2e/base/event.h"

namespace i2e {

// Takes whole traces from a reader.
class TraceSink {
 public:
  virtual ~TraceSink() = default;

  // Forgets the trace.
  virtual void reset() = 0;
  virtual void add(const Event& event, std::uint64_t line) = 0;
  // When the core's next operation began and ended; either may be kAbsent.
  virtual void stamp(CoreId core, std::uint64_t begin, std::uint64_t end) = 0;
  // The value that the address must hold once every store has performed.
  virtual void expect_final(Addr address, Word value, std::uint64_t line) = 0;
};

}  // namespace i2e
