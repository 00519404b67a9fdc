#include "i2e/riscv/retirement.h"

#include <fmt/core.h>

#include <algorithm>

#include "i2e/program/semantics.h"

namespace i2e::riscv {

std::string add_events(const Retirement& retired, const Decoded& decoded, const Devices& devices,
                       std::vector<Event>& events) {
  const auto add = [&](EventKind kind, Reg rd) -> Event& {
    return events.emplace_back(Event{
        .kind = kind, .rd = rd, .core = retired.core, .pc = retired.pc, .time = retired.time});
  };
  const bool is_device = retired.touches_memory && devices.contain(retired.address);
  if (!decoded.unsupported.empty() && !is_device) return std::string(decoded.unsupported);
  if (!decoded.is_known || !decoded.unsupported.empty()) {
    if (retired.touches_memory && !is_device)
      return fmt::format("the instruction {:#010x}", retired.word);
    // A dependency that is dropped raises no alarm, and one that is kept too long may.
    const Reg rd = retired.word >> 7 & 31;
    add(EventKind::nm, rd);
    add(EventKind::nm, kFirstFloat + rd);
    return "";
  }
  if (decoded.size == 0) {
    Event& event = add(decoded.kind, decoded.rd);
    event.rs = decoded.rs;
    event.ordering = decoded.ordering;
    return "";
  }

  const bool is_wide = 8 * decoded.size > retired.xlen;
  const bool fills_pair = is_wide && decoded.is_cas && decoded.rd != 0;
  if (is_device) add(EventKind::nm, decoded.rd);
  // The halves of amocas.q are two events, which is weaker only in that one could be torn.
  for (unsigned half = 0; !is_device && 8 * half < decoded.size; ++half) {
    Event& event = add(decoded.kind, half == 0 ? decoded.rd : 0);
    event.size = std::min<std::uint8_t>(decoded.size, 8);
    event.failed = decoded.kind == EventKind::sc && !retired.has_written;
    event.rs = decoded.rs;
    event.rs0_is_address = decoded.kind != EventKind::load && decoded.kind != EventKind::lr;
    event.ordering = decoded.ordering;
    event.read_is_unknown = event.reads() && !retired.has_read;
    event.is_scattered = is_wide && !decoded.is_cas;
    event.address = retired.address + 8 * half;
    if (event.reads()) event.read = truncate(retired.read[half], event.size);
    if (event.writes()) event.written = truncate(retired.written[half], event.size);
    if (decoded.is_cas && (!retired.has_written || is_idle_cas(event))) make_failed_cas(event);
  }
  if (fills_pair) add(EventKind::nm, decoded.rd + 1).rs = {decoded.rd};
  return "";
}

std::string unsupported_text(std::string_view name) {
  return fmt::format("not decided: {} touches memory in a way that i2e does not know", name);
}

}  // namespace i2e::riscv
