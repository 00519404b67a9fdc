#include "i2e/platform/memory_bridge.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "i2e/machine/ccm.h"

namespace i2e {
namespace {

constexpr Mask kErrandSlots = first_slots(8);

}  // namespace

MemoryBridge::MemoryBridge(const sc_core::sc_module_name& name, RunContext& context, unsigned cores)
    : MemorySystem(name, context), lanes_(cores) {
  TargetPort::Server& server = *this;
  for (unsigned port = 0; port < (context.machine == Machine::hmb ? 1 : cores); ++port) {
    ports_.emplace_back(fmt::format("port{}", port).c_str(), *this, server, port);
  }
}

void MemoryBridge::restart() {
  for (TargetPort& port : ports_) port.reset();
  for (Lane& lane : lanes_) {
    lane.issued.clear();
    lane.held.clear();
    lane.resting = 0;
  }
  agenda_.clear();
  deferred_.clear();
  unanswered_ = 0;
  to_resume_ = 0;
  errand_ = Errand::none;
  if (context().program->threads.empty()) return;
  keeps_rules_ = !reports_performs();
  words_.reset(*context().program);
  spin_watch_.start_run(*context().program, words_);
  start_run();
  start_errand(Errand::write_initial);
}

bool MemoryBridge::read_back() {
  start_errand(Errand::read_final);
  return true;
}

Word MemoryBridge::peek(Addr address) {
  const Program& program = *context().program;
  const int index = program.find_location(address);
  if (index < 0) return 0;
  return Extent(address, program.width_of(program.locations[index]))
      .of(words_.entries[words_.find(address)].value);
}

void MemoryBridge::start_errand(Errand errand) {
  errand_ = errand;
  next_word_ = 0;
  errand_slots_ = 0;
  wake_at(context().start + 1);
}

// Any core's port may be used, so that caches start in varied states, and each is asked at the end.
void MemoryBridge::run_errand() {
  const Program& program = *context().program;
  const bool writes = errand_ == Errand::write_initial;
  while (next_word_ < words_.entries.size() && errand_slots_ != kErrandSlots) {
    const auto [address, initial] = words_.entries[next_word_++];
    const Slot slot = lowest(~errand_slots_);
    errand_slots_ |= bit(slot);
    send({.kind = writes ? Kind::store : Kind::load,
          .slot = slot,
          .core = static_cast<CoreId>(scheduler().random().below(program.threads.size())),
          .address = address,
          .data = writes ? initial : 0,
          .tag = writes ? kInitialTag : kNoTag});
  }
  if (errand_slots_ == 0) errand_ = Errand::none;
}

void MemoryBridge::step() {
  if (errand_ != Errand::none) run_errand();
  if (!deferred_.empty()) {
    for (const Request& request : std::exchange(deferred_, {})) issue_or_defer(request);
  }
  const Ticks present = now();
  while (errand_ == Errand::none && !agenda_.empty() && agenda_.front().due <= present) {
    std::pop_heap(agenda_.begin(), agenda_.end());
    const Request request = agenda_.back().request;
    agenda_.pop_back();
    --lanes_[request.core].resting;
    if (ports_[port_of(request.core)].has_refused()) needs_resume(port_of(request.core));
    issue_or_defer(request);
  }
  for (const Slot port : each(std::exchange(to_resume_, 0))) ports_[port].resume();
  advance();
  if (errand_ == Errand::none && !agenda_.empty()) wake_at(agenda_.front().due);
}

bool MemoryBridge::take(const Request& request, unsigned port) {
  // HMB sends one only when the stores before it are answered.
  if (request.kind == Kind::commit) return ports_[port].respond(response_to(request));
  Lane& lane = lanes_[request.core];
  if (lane.resting == context().sizes.request_buffer) {
    coverage().hit(Point::request_buffer_full);
    return false;
  }
  ++unanswered_;
  coverage().hit(Point::request_buffer_holds_one, lane.resting + lane.issued.size() + 1);
  const Ticks wait = scheduler().delay({ccm_rule(request.kind), request.core, request.address});
  if (wait == 0 && errand_ == Errand::none) {
    issue_or_defer(request);
    return true;
  }
  ++lane.resting;
  agenda_.push_back({now() + wait, request});
  std::push_heap(agenda_.begin(), agenda_.end());
  wake_at(now() + wait);
  return true;
}

void MemoryBridge::issue_or_defer(const Request& request) {
  const auto could_be_overtaken = [&](const Issued& older) {
    const bool loads = request.kind == Kind::load && older.request.kind == Kind::load;
    return older.request.bytes().overlaps(request.bytes()) && !(loads && keeps_order_of_loads());
  };
  // The store buffer has yet to put this store's bytes into that response.
  const auto needs_the_store = [&](const Held& held) {
    return request.kind == Kind::store && held.response.bytes().overlaps(request.bytes());
  };
  const Lane& lane = lanes_[request.core];
  if (keeps_rules_ && (std::ranges::any_of(lane.issued, could_be_overtaken) ||
                       std::ranges::any_of(lane.held, needs_the_store))) {
    return deferred_.push_back(request);
  }
  send(request);
}

void MemoryBridge::send(const Request& request) {
  lanes_[request.core].issued.push_back({request, ++issued_});
  if (keeps_rules_) spin_watch_.sent(request);
  issue(request);
}

void MemoryBridge::complete(Response response, bool performed) {
  Lane& lane = lanes_[std::min<std::size_t>(response.core, lanes_.size() - 1)];
  const auto found = std::ranges::find_if(
      lane.issued, [&](const Issued& issued) { return answers(response, issued.request); });
  if (found == lane.issued.end()) return context().fail(unasked_response(response));
  response.size = found->request.size;
  if (performed && errand_ == Errand::none) report_perform(found->request);
  if (keeps_rules_) {
    if (auto hang = spin_watch_.answered(found->request, found->number, response, issued_)) {
      hang->text += history(response.address);
      return context().fail(std::move(*hang));
    }
  }
  lane.issued.erase(found);

  if (errand_ != Errand::none) {
    if (response.kind == Kind::load)
      words_.entries[words_.find(response.address)].value = response.value;
    errand_slots_ &= ~bit(response.slot);
    return wake();
  }
  if (!keeps_rules_) return answer(response);
  if (response.kind == Kind::store) {
    answer(response);
  } else {
    lane.held.push_back({response, issued_});
  }
  release_held(lane);
  if (!deferred_.empty()) wake();
}

// A store that is not answered yet may have been written, and overwritten, and is still forwarded.
// Its core must not learn of anything later until that has stopped.
void MemoryBridge::release_held(Lane& lane) {
  const auto store = std::ranges::find_if(
      lane.issued, [](const Issued& issued) { return issued.request.kind == Kind::store; });
  const std::uint64_t oldest_store = store == lane.issued.end() ? kNever : store->number;
  for (; !lane.held.empty() && lane.held.front().issued_before < oldest_store;
       lane.held.pop_front()) {
    answer(lane.held.front().response);
  }
}

void MemoryBridge::answer(const Response& response) {
  --unanswered_;
  coverage().hit(ccm_rule(response.kind));
  ports_[port_of(response.core)].respond(response);
}

std::vector<Addr> MemoryBridge::awaited_addresses() const {
  std::vector<Addr> addresses;
  for (const Lane& lane : lanes_) {
    for (const Issued& issued : lane.issued) addresses.push_back(issued.request.address);
  }
  std::ranges::sort(addresses);
  addresses.erase(std::unique(addresses.begin(), addresses.end()), addresses.end());
  return addresses;
}

// Where the memory has come to rest.
std::string MemoryBridge::lost_request() const {
  const auto lane =
      std::ranges::find_if(lanes_, [](const Lane& one) { return !one.issued.empty(); });
  if (lane == lanes_.end() || sc_core::sc_pending_activity()) return "";
  return "a lost request: the memory is idle, and never answered the " +
         describe(lane->issued.front().request, *context().program);
}

std::string MemoryBridge::waiting_for() const {
  if (idle()) return "";
  std::string text = errand_ == Errand::write_initial ? "is being given the initial values"
                     : errand_ == Errand::read_final
                         ? "is being asked for the final values"
                         : fmt::format("holds {} requests", unanswered_);
  for (const Lane& lane : lanes_) {
    if (lane.issued.empty()) continue;
    text += "; has not answered the " + describe(lane.issued.front().request, *context().program);
  }
  return text;
}

}  // namespace i2e
