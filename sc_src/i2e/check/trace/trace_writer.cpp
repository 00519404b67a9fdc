#include "i2e/check/trace/trace_writer.h"

#include <fmt/format.h>  // with core.h alone, clang cannot link format_to to a libfmt of GCC

#include <array>
#include <iterator>
#include <string_view>
#include <utility>

namespace i2e {

std::string_view keyword(EventKind kind) {
  constexpr std::array kKeywords = {"nm", "ld", "st",      "commit", "reconcile", "amo",
                                    "lr", "sc", "perform", "init",   "fence",     "branch"};
  return kKeywords[static_cast<unsigned>(kind)];
}

void append_event(std::string& out, const Event& event) {
  using enum EventKind;
  const EventKind kind = event.kind;
  const bool reads = kind == load || kind == amo || kind == lr;
  const bool writes = kind == store || kind == amo || kind == sc || kind == perform || kind == init;
  const auto to = std::back_inserter(out);

  if (kind != init) fmt::format_to(to, "{} ", event.core);
  out += keyword(kind);
  if (reads || writes) fmt::format_to(to, " {:#x}", event.address);
  if (reads && event.read_is_unknown) out += " ?";
  if (reads && !event.read_is_unknown) fmt::format_to(to, " {}", event.read);
  if (writes) fmt::format_to(to, " {}", event.written);
  if (kind == sc) out += event.failed ? " fail" : " ok";

  if (kind == fence || event.ordering.is_annotated()) (out += ' ') += ordering_text(event.ordering);
  if (event.ordering.rcsc && (kind == load || kind == store)) out += " rcsc";
  if (event.is_scattered) out += " bytewise";
  if (event.is_joined) out += " joined";
  if (kind == load && event.failed) out += " cas";

  const bool names_base = event.rs0_is_address && event.rs[0] != 0;
  if (names_base) fmt::format_to(to, " base={}", event.rs[0]);
  std::string_view separator = " rs=";
  for (const Reg reg : std::span(event.rs).subspan(names_base ? 1 : 0)) {
    if (reg != 0) fmt::format_to(to, "{}{}", std::exchange(separator, ","), reg);
  }
  if (event.rd != 0) fmt::format_to(to, " rd={}", event.rd);
  if (writes && kind != init && event.tag != kNoTag) fmt::format_to(to, " tag={}", event.tag);
  if (reads && event.from != kNoTag) fmt::format_to(to, " from={}", event.from);
  if ((reads || writes) && event.size != 0) fmt::format_to(to, " size={}", event.size);
  if (event.pc != kAbsent) fmt::format_to(to, " pc={}", event.pc);
  if (event.time != kAbsent) fmt::format_to(to, " t={}", event.time);
  out += '\n';
}

}  // namespace i2e
