// Event traces, on into Lockstep, Live and BlackBox.
#include "fuzz/support.h"

namespace i2e::fuzz {

void run(std::string_view input) {
  const std::string file = scratch_file("fuzz.trace", input);
  // A short input can overflow only a short window.
  TraceOptions options = {.model = trace_model_for(input),
                          .window = input.size() % 5 == 0 ? 2U : 0U,
                          .drained = input.size() % 7 == 0};
  const Status usual = status_of_run(file, options, FileFormat::events);
  if (usual == Status::failed || (options.window != 0 && !is_i2e(options.model))) return;
  options.checker = TraceOptions::Checker::black_box;
  require(usual != Status::ok || status_of_run(file, options, FileFormat::events) != Status::failed,
          "black-box accepts what lockstep or the live checker accepts");
}

}  // namespace i2e::fuzz
