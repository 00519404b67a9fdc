#include <fmt/format.h>

#include "i2e/explore/machine/state.h"

namespace i2e::explore {
namespace {

std::string request_text(const Program& program, const Request& request) {
  std::string address = program.describe_address(request.address);
  if (program.sizing == Sizing::overlapping) address += fmt::format("/{}", request.size);
  switch (request.kind) {
    case Kind::store: return fmt::format("{}={}", address, program.describe_value(request.data));
    case Kind::commit: return fmt::format("P{}:commit", request.core);
    case Kind::load: return fmt::format("P{}:{}?", request.core, address);
    default: return fmt::format("P{}:atomic {}", request.core, address);
  }
}

std::string list_text(const Program& program, const std::string& name,
                      const std::vector<Request>& requests) {
  std::string text;
  for (const Request& request : requests) {
    text += (text.empty() ? "" : " ") + request_text(program, request);
  }
  return text.empty() ? "" : fmt::format("  {}[{}]", name, text);
}

}  // namespace

std::string describe(const MachineRules& rules, const MachineState& state, const Move& move) {
  const Program& program = rules.program();
  if (move.type >= Move::reorder) {
    const Request& request = state.segments[move.unit].requests()[move.index];
    return fmt::format("{} in s{}", request_text(program, request), move.unit);
  }
  const auto& [rob, queue, buffer] = state.cores[move.unit];
  const auto text_of = [thread = rob.thread](Pc pc) { return thread->source[pc].text; };
  switch (move.type) {
    case Move::fetch: return text_of(rob.pcr);
    case Move::execute:
    case Move::issue: return text_of(rob.entries[move.index].pc);
    case Move::predict:
      return text_of(rob.entries[move.index].pc) + ", guessing " +
             program.describe_value(move.value);
    case Move::st_req: return request_text(program, StoreBuffer(buffer).store_at(move.index));
    case Move::serve: return request_text(program, state.ccm.at(move.unit, move.index));
    default: return text_of(rob.entries[rob.head()].pc);
  }
}

std::string describe(const MachineRules& rules, const MachineState& state) {
  const Program& program = rules.program();
  std::string text;
  for (const Location& location : program.locations) {
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", location.name,
                        program.describe_value(state.ccm.memory().peek(program, location.address)));
  }
  text = "m[" + text + "]";
  for (CoreId core = 0; core < state.cores.size(); ++core) {
    std::vector<Request> waiting;
    for (const Slot entry : each(state.ccm.waiting(core))) {
      waiting.push_back(state.ccm.at(core, entry));
    }
    text += list_text(program, fmt::format("sb{}", core), state.cores[core].buffer.stores());
    text += list_text(program, fmt::format("mrb{}", core), waiting);
  }
  for (unsigned segment = 0; segment < state.segments.size(); ++segment) {
    text += list_text(program, fmt::format("s{}", segment), state.segments[segment].requests());
  }
  return text;
}

}  // namespace i2e::explore
