// Event traces, on into Lockstep and BlackBox.
#include "fuzz/support.h"
#include "i2e/judge/trace_check.h"

namespace i2e::fuzz {

void run(std::string_view input) {
  const std::string file = scratch_file("fuzz.trace", input);
  // A short input can overflow only a short window.
  const TraceOptions options = {.model = model_for(input),
                                .window = input.size() % 5 == 0 ? 2 : Lockstep::kDefaultWindow,
                                .drained = input.size() % 7 == 0};
  const Status lockstep = check_lockstep(file, options).status;
  if (lockstep == Status::failed) return;  // its report has already asked BlackBox
  const Status black_box = check_black_box(file, options).status;
  require(lockstep != Status::ok || black_box != Status::failed,
          "black-box accepts what lockstep accepts");
}

}  // namespace i2e::fuzz
