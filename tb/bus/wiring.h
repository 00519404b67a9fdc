#pragma once

#include "bus/port_finder.h"

namespace i2e::bus {

// What each pin of a design is for.
class Wiring {
 public:
  // `ties` are PIN=VALUE, and `maps` NAME=PIN. A PIN may have a `*`, and then so may its NAME.
  // Throws InputError for one that fits no pin.
  Wiring(std::vector<Net> nets, const std::vector<std::string>& ties = {},
         const std::vector<std::string>& maps = {});

  std::vector<Port> ports;
  // Inputs that are none of these, nor a clock, a reset or tied. They stay 0.
  std::vector<Net> loose;
  std::vector<Net> other_outputs;

  // Throws InputError unless it has a clock and a reset.
  void require_controls() const;
  // Throws InputError if a port of this side could not be understood.
  void require_whole(bool managers) const;
  // Takes it out of `loose`.
  void tie(const std::string& name, Word value);

  // Whether the whole pin is a clock, a reset or tied.
  bool sets(const Net& pin) const;
  // Also sets the tied pins, as they must be after power-on.
  void hold_reset(bool holds) const;
  void set_clocks(bool level) const {
    for (const Net& clock : clocks_) clock.wire.set(level ? ~Word{0} : 0);
  }
  // A debug port's clock runs only in reset.
  void set_test_clocks(bool level) const;

  // A line for each kind of pin.
  std::string describe() const;

 private:
  void rename(std::vector<Net>& nets, const std::string& map);
  void take_tie(std::vector<Net>& nets, const std::string& tie);
  bool take_control(const Net& net);

  std::vector<Net> clocks_;
  std::vector<Net> test_clocks_;
  std::vector<std::pair<Net, bool>> resets_;  // and whether each is active low
  std::vector<std::pair<Net, Word>> tied_;
  std::vector<std::pair<bool, std::string>> faults_;
};

// Their names, or the first so many.
std::string names_of(const std::vector<Net>& nets, std::size_t most = 24);

}  // namespace i2e::bus
