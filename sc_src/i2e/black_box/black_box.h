#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "i2e/base/finding.h"
#include "i2e/model/model_name.h"
#include "i2e/trace/trace_sink.h"

namespace i2e {

// Decides whether any execution of a model gives the values of a trace, knowing only each core's
// own order.
class BlackBox final : public TraceSink {
 public:
  static constexpr std::uint64_t kDefaultEffort = 1;

  // `effort` multiplies the budget after which the answer is "not decided".
  explicit BlackBox(Model model, std::uint64_t effort = kDefaultEffort);
  ~BlackBox() override;

  void reset() override;
  // Takes any event. `perform` and the order between cores never count against a trace.
  void add(const Event& event, std::uint64_t line) override;
  void expect_final(Addr address, Word value, std::uint64_t line) override;

  struct Verdict {
    Finding finding;      // its position is a line, and its text names lines as "line N"
    std::string picture;  // for Graphviz, where the model forbids the trace
  };
  Verdict decide();

 private:
  class Solver;
  std::unique_ptr<Solver> solver_;
};

// Has the whole process take its next few megabytes of heap in huge pages, where the system offers
// them. On a virtual machine, page faults otherwise cost more than judging a trace of middling
// size.
void use_huge_pages();

}  // namespace i2e
