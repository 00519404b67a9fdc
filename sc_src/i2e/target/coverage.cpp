#include "i2e/target/coverage.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "i2e/target/runtime/runtime.h"

namespace i2e::target {
namespace {

constexpr Features kLinks = kFences | kAnnotations | kDependencies;

// Whether the link keeps two such accesses in order, and so can be seen to fail.
bool keeps_order(Feature link, bool first_writes, bool second_writes) {
  if (kFences.has(link)) {
    return fence_orders(Features{link}.fences()[0], first_writes ? Ordering::kW : Ordering::kR,
                        second_writes ? Ordering::kW : Ordering::kR);
  }
  switch (link) {
    case Feature::load_acquire:
    case Feature::address_dependency: return !first_writes;
    case Feature::store_release: return second_writes;
    case Feature::data_dependency:
    case Feature::control_dependency: return !first_writes && second_writes;
    default: return true;
  }
}

}  // namespace

Coverage::Coverage(Features features, Model held_to) : features_(features) {
  if (held_to == Model::rvwmo || held_to == Model::ztso) stronger_.push_back(Model::sc);
  if (held_to == Model::rvwmo) stronger_.push_back(Model::ztso);
}

void Coverage::add(const Program& program, const Round& round) {
  for (const Event& event : round.events) {
    counts_.accesses += event.size != 0 ? 1 : 0;
    if (event.kind == EventKind::sc) ++counts_.stores_conditional[event.failed];
  }
  if (!round.raced) return;
  ++counts_.raced;
  add_orders(round.events, add_reads(round.events));
  add_kinds(program, round);
}

void Coverage::add_kinds(const Program& program, const Round& round) {
  const bool has_uncached =
      !program.locations.empty() && std::ranges::any_of(program.locations, &Location::is_uncached);
  for (const Event& event : round.events) {
    const Instruction& ins = program.threads[event.core].code[event.pc];
    ++counts_.spelled[static_cast<unsigned>(ins.spelling)][event.writes()];
    ++counts_.routes[static_cast<unsigned>(ins.route)];
    const Location* const location =
        has_uncached && event.size != 0 ? program.location_around(event.address) : nullptr;
    if (location != nullptr && location->is_uncached) ++counts_.uncached[event.writes()];
  }
  counts_.paged += program.is_paged ? 1 : 0;
  for (unsigned kind = 0; kind < round.traps.size(); ++kind)
    counts_.traps[kind] += round.traps[kind];
}

void Coverage::take_kinds(const Counts& counts, Bins& bins) const {
  using enum Feature;
  const auto put = [&](Feature feature, const std::string& bin, std::uint64_t hits) {
    if (features_.has(feature)) bins[bin] += hits;
  };
  const auto spelled = [&](Spelling spelling, bool writes = false) {
    return counts.spelled[static_cast<unsigned>(spelling)][writes];
  };
  for (const bool writes : {false, true}) {
    const std::string access = writes ? "-store" : "-load";
    put(single_float, "kind/float" + access, spelled(Spelling::floating, writes));
    put(compressed, "kind/compressed" + access, spelled(Spelling::compressed, writes));
    put(vector, "kind/vector" + access, spelled(Spelling::vector, writes));
    put(vector, "kind/vector-strided" + access, spelled(Spelling::strided_vector, writes));
    put(uncached, "kind/uncached" + access, counts.uncached[writes]);
  }
  put(block_zero, "kind/cbo.zero", spelled(Spelling::block_zero, true));
  put(block_clean, "kind/cbo.clean",
      spelled(Spelling::block_clean) + spelled(Spelling::block_flush));
  put(block_invalidate, "kind/cbo.inval", spelled(Spelling::block_invalidate));
  put(prefetch, "kind/prefetch", spelled(Spelling::prefetch_r) + spelled(Spelling::prefetch_w));
  put(changed_code, "kind/patch", spelled(Spelling::patch));
  put(traps, "taken/exception", counts.traps[kExceptions]);
  put(interrupts, "taken/interrupt-software", counts.traps[kSoftwareInterrupts]);
  put(interrupts, "taken/interrupt-timer", counts.traps[kTimerInterrupts]);
  if (!features_.has(paging)) return;
  put(paging, "kind/paged", counts.paged);
  put(paging, "kind/sfence", spelled(Spelling::sfence));
  put(synonyms, "kind/synonym", counts.routes[static_cast<unsigned>(Route::synonym)]);
  put(remaps, "kind/remapped", counts.routes[static_cast<unsigned>(Route::remapped)]);
}

// Says of each event whether it saw another hart's write, or was seen by another hart. A byte's
// value names its store.
std::vector<bool> Coverage::add_reads(const std::vector<Event>& events) {
  const auto key = [](const Event& event, Word value, unsigned byte) {
    return (event.address + byte) << 8 | (value >> 8 * byte & 0xff);
  };
  std::vector<std::pair<Word, std::size_t>> writers;
  for (std::size_t at = 0; at < events.size(); ++at) {
    for (unsigned byte = 0; events[at].writes() && byte < events[at].size; ++byte) {
      writers.emplace_back(key(events[at], events[at].written, byte), at);
    }
  }
  std::ranges::sort(writers);
  std::vector<bool> communicates(events.size());
  for (std::size_t at = 0; at < events.size(); ++at) {
    const Event& read = events[at];
    if (!read.reads()) continue;
    const auto writer_of = [&](unsigned byte) {
      const Word wanted = key(read, read.read, byte);
      const auto found = std::ranges::lower_bound(writers, std::pair{wanted, std::size_t{0}});
      return found == writers.end() || found->first != wanted ? events.size() : found->second;
    };
    const std::size_t writer = writer_of(0);
    const Source source = writer == events.size()            ? kInitial
                          : events[writer].core == read.core ? kOwn
                                                             : kOther;
    ++counts_.reads[source];
    counts_.reads[kMerged] += writer != writer_of(read.size - 1) ? 1 : 0;
    if (source == kOther) communicates[at] = communicates[writer] = true;
  }
  return communicates;
}

void Coverage::add_orders(const std::vector<Event>& events, const std::vector<bool>& communicates) {
  const Event* first = nullptr;
  bool first_communicates = false;
  Features links;
  std::uint64_t dependent = 0;  // registers, on the first access
  for (std::size_t at = 0; at < events.size(); ++at) {
    const Event& event = events[at];
    const auto depends = [&](unsigned source) { return (dependent >> event.rs[source] & 1) != 0; };
    const auto link = [&](bool is_there, Feature feature) {
      links = is_there ? links | Features{feature} : links;
    };
    const Ordering order = event.ordering;
    if ((order.pred & Ordering::kRW) != 0 && (order.succ & Ordering::kRW) != 0)
      link(true, fence_feature(order));
    link(event.kind == EventKind::branch && (depends(0) || depends(1)),
         Feature::control_dependency);
    const std::uint64_t result = Word{1} << event.rd & ~Word{1};
    if (event.size == 0) {
      dependent = depends(0) || depends(1) ? dependent | result : dependent & ~result;
      continue;
    }
    link(depends(0), Feature::address_dependency);
    link(depends(1), Feature::data_dependency);
    link(order.release, event.kind == EventKind::store ? Feature::store_release : Feature::release);
    if (first != nullptr && first->core == event.core && first_communicates && communicates[at]) {
      for (unsigned pair = 0; pair < 4; ++pair) {
        if (!(pair / 2 != 0 ? first->writes() : first->reads()) ||
            !(pair % 2 != 0 ? event.writes() : event.reads()))
          continue;
        for (unsigned index = 0; index < kPlain; ++index)
          counts_.orders[index][pair] += links.has(Feature::byte + index) ? 1 : 0;
        counts_.orders[kPlain][pair] += links.empty() ? 1 : 0;
      }
    }
    first = &event;
    first_communicates = communicates[at];
    dependent = result;
    links = {};
    link(order.acquire, event.kind == EventKind::load ? Feature::load_acquire : Feature::acquire);
  }
}

void Coverage::add_relaxations(const Round& round, const Judge& judge) {
  for (std::size_t index = 0;
       index < stronger_.size() && judge.is_forbidden_by(stronger_[index], round); ++index) {
    ++counts_.relaxed[index];
  }
}

Bins Coverage::take() {
  const Counts counts = std::exchange(counts_, {});
  Bins bins = {{"accesses", counts.accesses},
               {"raced-runs", counts.raced},
               {"read/initial", counts.reads[kInitial]},
               {"read/own", counts.reads[kOwn]},
               {"read/other", counts.reads[kOther]}};
  take_kinds(counts, bins);
  if (features_.has(Feature::overlap)) bins["read/merged"] = counts.reads[kMerged];
  if (features_.has(Feature::lr_sc)) {
    bins["sc/ok"] = counts.stores_conditional[0];
    bins["sc/failed"] = counts.stores_conditional[1];
  }
  for (std::size_t index = 0; index < stronger_.size(); ++index) {
    bins[fmt::format("weaker-than/{}", name_of(stronger_[index]))] = counts.relaxed[index];
  }
  for (unsigned index = 0; index <= kPlain; ++index) {
    const Feature link = Feature::byte + index;
    if (index != kPlain && !(features_ & kLinks).has(link)) continue;
    const std::string name = index == kPlain ? "po" : Features{link}.to_string();
    for (unsigned pair = 0; pair < 4; ++pair) {
      if (index != kPlain && !keeps_order(link, pair / 2 != 0, pair % 2 != 0)) continue;
      bins[fmt::format("order/{}-{}-{}", "RW"[pair / 2], name, "RW"[pair % 2])] =
          counts.orders[index][pair];
    }
  }
  return bins;
}

}  // namespace i2e::target
