// Event traces, on into Lockstep, Live and BlackBox.
#include "fuzz/support.h"
#include "i2e/check/black_box/black_box.h"

namespace i2e::fuzz {
namespace {

// A checker that forgets lets a write with no tag answer to any `from`, since it cannot know that
// another write has that tag. The values must still be right.
bool misnames_an_untagged_write(const std::string& file, const TraceOptions& options) {
  LineReader lines(file);
  TraceReader reader(lines);
  BlackBox values(options.model, options.black_box);
  bool has_untagged_write = false;
  for (Event event; reader.next(event);) {
    has_untagged_write |= event.writes() && event.tag == kNoTag;
    if (event.from != kInitialTag) event.from = kNoTag;
    values.add(event, lines.line_number());
  }
  return has_untagged_write && values.decide().finding.status != Status::failed;
}

}  // namespace

void run(std::string_view input) {
  const std::string file = scratch_file("fuzz.trace", input);
  // A short input can overflow only a short window.
  TraceOptions options = {.model = trace_model_for(input),
                          .window = input.size() % 5 == 0 ? 2U : 0U,
                          .drained = input.size() % 7 == 0};
  const Status usual = status_of_run(file, options, FileFormat::events);
  if (options.window != 0 && !is_i2e(options.model)) return;
  options.checker = TraceOptions::Checker::black_box;
  if (status_of_run(file, options, FileFormat::events) != Status::failed || usual != Status::ok)
    return;
  require(misnames_an_untagged_write(file, options),
          "black-box accepts what lockstep or the live checker accepts");
}

}  // namespace i2e::fuzz
