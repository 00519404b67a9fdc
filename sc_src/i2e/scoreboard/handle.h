#pragma once

// The boundary of the shared library: nothing is thrown past it.

#include "i2e/scoreboard.h"
#include "i2e/scoreboard/session.h"

struct i2e_scoreboard {
  i2e::library::Session session;
  bool out_of_memory = false;  // apart from the finding, whose text would need memory
};

namespace i2e::library {

inline int status_of(const i2e_scoreboard* scoreboard) {
  if (scoreboard == nullptr) return I2E_BAD_INPUT;
  if (scoreboard->out_of_memory) return I2E_UNDECIDED;
  return static_cast<int>(scoreboard->session.finding().status);
}

template <auto Method, class... Arguments>
int call(i2e_scoreboard* scoreboard, Arguments... arguments) noexcept {
  if (status_of(scoreboard) == I2E_OK) {
    try {
      (scoreboard->session.*Method)(arguments...);
    } catch (...) {
      // Only allocation throws. A finding that was already made still holds.
      scoreboard->out_of_memory = status_of(scoreboard) == I2E_OK;
    }
  }
  return status_of(scoreboard);
}

}  // namespace i2e::library
