#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "i2e/platform/protocol_checker.h"
#include "rtl/rtl_parts.h"

namespace i2e::testing {

std::vector<std::function<void()>>& elaborations();

// A bench that is built before the first test runs, since SystemC elaborates only once. Declare it
// at namespace scope. It is never destroyed, like the kernel.
template <class Bench>
class Elaborated {
 public:
  template <class... Arguments>
  explicit Elaborated(const Arguments&... arguments) {
    elaborations().emplace_back([... kept = arguments, this] { bench_ = new Bench(kept...); });
  }
  Bench* operator->() const { return bench_; }
  Bench& operator*() const { return *bench_; }

 private:
  Bench* bench_ = nullptr;
};

// Parts with a protocol checker on every pair of sockets.
class CheckedParts : public RtlParts {
 public:
  explicit CheckedParts(const RtlOptions& options = {}) : RtlParts(options) {}

  void connect(InitiatorSocket& initiator, TargetSocket& target) override {
    ProtocolChecker& checker = checkers_.emplace_back(sc_core::sc_gen_unique_name("checker"));
    initiator.bind(checker.upstream);
    checker.downstream.bind(target);
  }
  void start_run() override {
    for (ProtocolChecker& checker : checkers_) checker.reset();
  }

  // The first breach, or else any transaction that is still open.
  std::string complaint() const {
    for (const ProtocolChecker& checker : checkers_) {
      if (!checker.breaches().empty()) return checker.breaches().front();
      if (checker.open() != 0) return std::string(checker.name()) + " has an open transaction";
    }
    return "";
  }
  std::uint64_t completed() const {
    std::uint64_t sum = 0;
    for (const ProtocolChecker& checker : checkers_) sum += checker.completed();
    return sum;
  }

 private:
  std::deque<ProtocolChecker> checkers_;
};

}  // namespace i2e::testing
