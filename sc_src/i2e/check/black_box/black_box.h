#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "i2e/base/finding.h"
#include "i2e/check/black_box/options.h"
#include "i2e/check/trace/trace_sink.h"
#include "i2e/model/model_name.h"

namespace i2e {

// Decides whether any execution of a model gives the values of a trace, knowing only each core's
// own order.
class BlackBox final : public TraceSink {
 public:
  explicit BlackBox(Model model, BlackBoxOptions options = {});
  BlackBox(Model model, std::uint64_t effort) : BlackBox(model, BlackBoxOptions{effort}) {}
  ~BlackBox() override;

  // `names` must outlive this object. Without them, a position is "line N".
  void set_names(const Names& names);

  void reset() override;
  // Takes any event. `perform` and the order between cores never count against a trace.
  void add(const Event& event, std::uint64_t line) override;
  void stamp(CoreId core, std::uint64_t begin, std::uint64_t end) override;
  void expect_final(Addr address, Word value, std::uint64_t line) override {
    expect_final(address, 0, value, line);
  }
  void expect_final(Addr address, std::uint8_t size, Word value, std::uint64_t line);

  // For a caller that knows more, or less, than the events say. An unjudged read may have seen a
  // write that is not in the trace. The answer names an access for order_stores().
  std::uint32_t add_access(const Event& event, std::uint64_t line, bool is_judged);
  void order_stores(std::uint32_t first, std::uint32_t second);

  struct Verdict {
    Finding finding;                   // its position is a line
    std::string picture;               // for Graphviz, where the model forbids the trace
    std::vector<std::uint64_t> lines;  // then also those of the operations that matter
  };
  Verdict decide();
  // After that, each byte of unknown memory whose first value the trace has put beyond doubt.
  void for_each_shown_byte(const std::function<void(Addr, std::uint8_t)>& take) const;

 private:
  class Solver;
  std::unique_ptr<Solver> solver_;
};

// Has the whole process take its next few megabytes of heap in huge pages, where the system offers
// them. On a virtual machine, page faults otherwise cost more than judging a trace of middling
// size.
void use_huge_pages();

}  // namespace i2e
