#include "i2e/platform/watching/amo_log.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/base/extent.h"

namespace i2e {
namespace {

Extent bytes_of(const Event& event) { return {event.address, std::max<unsigned>(event.size, 1)}; }

}  // namespace

std::optional<Finding> AmoLog::blame(const Program& program, const Event& read,
                                     const Finding& symptom) const {
  // Without a tag, an old value that some cache has kept must not be taken for a wrong result.
  const auto once_held = [&read](const Write& write) {
    const Event& event = write.event;
    return event.address == read.address &&
           (event.written == read.read ||
            (event.kind == EventKind::amo && event.read == read.read));
  };
  const std::string& cause = symptom.cause;
  const bool unexplained =
      cause == "never-written" || cause == "torn-load" || cause == "wrong-final-memory" ||
      (cause == "atomic-not-latest" && std::ranges::none_of(writes_, once_held));
  if (read.from == kNoTag && !unexplained) return std::nullopt;
  const auto source = std::find_if(writes_.rbegin(), writes_.rend(), [&](const Write& write) {
    return bytes_of(write.event).overlaps(bytes_of(read)) &&
           (read.from == kNoTag || write.event.tag == read.from);
  });
  if (source == writes_.rend()) return std::nullopt;
  const Event& amo = source->event;
  if (amo.kind != EventKind::amo || bytes_of(amo) != bytes_of(read) || amo.written == read.read)
    return std::nullopt;

  const Source& code = program.threads[amo.core].source[amo.pc];
  const std::string line =
      code.line == 0 ? "" : fmt::format(" ({}:{}: {})", program.file, code.line, code.text);
  return Finding{
      Status::failed, "wrong-amo-value",
      fmt::format("core {}'s AMO leaves the wrong value in {}\n"
                  "  at:      event {}{}\n"
                  "  seen:    {}\n"
                  "  allowed: {}, since it read {}\n"
                  "  shown:   {}",
                  amo.core, program.describe_address(amo.address), source->position, line,
                  program.describe_value(read.read), program.describe_value(amo.written),
                  program.describe_value(amo.read), symptom.text),
      source->position};
}

}  // namespace i2e
