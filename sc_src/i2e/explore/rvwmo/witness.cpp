#include "i2e/explore/rvwmo/witness.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "i2e/explore/rvwmo/hart.h"
#include "i2e/model/rvwmo.h"

namespace i2e::rvwmo {
namespace {

// Which rules apply, whatever accesses they name.
struct RuleSets {
  using Set = bool;
  using Pool = bool;

  static void add(Pool& pool, Set set) { pool |= set; }
  static void clear(Pool& pool) { pool = false; }
  static Set all(Pool& pool) { return pool; }
  static Set barrier(Set first, Set second) { return first || second; }
  void order(Set earlier, Rule rule) {
    if (earlier) rules.insert(rule);
  }

  std::set<unsigned> rules;
};

// "ppo 4, 9", for each of a hart's events.
std::vector<std::string> rules_of(std::span<const Observation> run, Model model) {
  using Naming = PreservedOrder<RuleSets>;
  RuleSets sets;
  Naming rules(sets, model);
  std::map<Addr, Naming::Place> places;
  std::array<bool, kMaxRegisters> depends = {};
  std::vector<std::string> names;
  for (const auto& [event, result] : run) {
    const bool first = depends[event.rs[0]];
    const bool others = depends[event.rs[1]] || depends[event.rs[2]];
    const bool is_access = event.reads() || event.writes();
    sets.rules.clear();
    if (event.kind == EventKind::fence) rules.fence(event.ordering);
    if (event.kind == EventKind::commit) rules.commit();
    if (event.kind == EventKind::reconcile) rules.reconcile();
    if (event.kind == EventKind::branch) rules.branch(first || others);
    if (is_access) {
      const bool is_idle = event.kind == EventKind::load && event.failed;
      const Naming::Access access = {.is_load = event.reads(),
                                     .is_store = event.writes() || is_idle,
                                     .is_atomic = event.kind >= EventKind::amo,
                                     .is_paired = event.kind == EventKind::sc,
                                     .is_idle = is_idle,
                                     .ordering = event.ordering,
                                     .address = first,
                                     .data = others};
      rules.order(access);
      for (unsigned n = 0; n < event.size; ++n) {
        rules.order_at(access, places[event.address + n]);
        rules.record_at(access, places[event.address + n], true);
      }
      rules.record(access, true);
    }
    if (event.rd != 0)
      depends[event.rd] = is_access || (event.kind == EventKind::nm && (first || others));
    std::string& name = names.emplace_back();
    for (const unsigned rule : sets.rules)
      name += fmt::format("{}{}", name.empty() ? "ppo " : ", ", rule);
  }
  return names;
}

class Replay {
 public:
  explicit Replay(Terrain& terrain)
      : terrain_(terrain), program_(terrain.program), memory_(terrain.initial_memory()) {
    for (CoreId core = 0; core < program_.threads.size(); ++core) {
      cores_.push_back({{.registers = program_.threads[core].registers}});
      advance(core);
    }
  }

  void take(Move move) {
    Core& core = cores_[move.core];
    if (!core.prospects.guesses.empty()) {
      core.hart.window.push_back(core.prospects.guesses[move.choice]);
      return advance(move.core);
    }
    const Ready access = core.prospects.ready[move.choice];
    perform(core.hart, access, access_memory(terrain_, access, memory_.data()));
    order_.push_back({move.core, core.run.size() + access.entry, access, memory_text()});
    advance(move.core, &access);
    for (CoreId other = 0; access.writes && other < cores_.size(); ++other) {
      if (other == move.core) continue;
      notice(cores_[other].hart, cores_[other].prospects, access);
      advance(other);
    }
  }

  Witness finish() && {
    Witness witness = {.tags_give_order = true};
    Tag last = kInitialTag;
    for (const Performed& one : order_) {
      if (one.access.writes) event_of(one).tag = ++last;
    }
    std::vector<std::vector<std::string>> rules;
    rules.reserve(cores_.size());
    for (const Core& core : cores_) rules.push_back(rules_of(core.run, terrain_.model));
    for (const Performed& one : order_) {
      // One tag cannot name the sources of several bytes.
      if (one.access.reads && program_.sizing != Sizing::overlapping)
        event_of(one).from = source_of(one);
      witness.steps.push_back({one.core, rules[one.core][one.index], action_text(one), one.memory});
    }
    for (const Core& core : cores_)
      witness.events.insert(witness.events.end(), core.run.begin(), core.run.end());
    return witness;
  }

 private:
  struct Core {
    Hart hart;
    Prospects prospects;
    std::vector<Observation> run;
  };
  struct Performed {
    CoreId core;
    std::size_t index;  // into its core's run
    Ready access;
    std::string memory;
  };

  void advance(CoreId id, const Ready* latest = nullptr) {
    Core& core = cores_[id];
    core.prospects = settle(terrain_, id, core.hart, latest, &core.run).value_or(Prospects());
  }

  Event& event_of(const Performed& one) { return cores_[one.core].run[one.index].event; }

  Tag source_of(const Performed& read) {
    Tag tag = kInitialTag;
    for (const Performed& write : order_) {
      const bool is_earlier =
          &write < &read || (write.core == read.core && write.index < read.index);
      if (write.access.writes && write.access.address == read.access.address && is_earlier)
        tag = event_of(write).tag;
    }
    return tag;
  }

  std::string action_text(const Performed& one) {
    const Event& event = event_of(one);
    std::string text = program_.threads[one.core].source[event.pc].text;
    if (std::popcount(one.access.bytes) != event.size)
      text += fmt::format(", byte {}", std::countr_zero(one.access.bytes));
    if (one.access.reads) text += " reads " + program_.describe_value(event.read);
    return text + ((one.access.forwarded & one.access.bytes) != 0 ? " from its own store" : "");
  }

  std::string memory_text() const {
    std::string text = "m:";
    for (const Location& location : program_.locations) {
      const Word value =
          terrain_.read(memory_.data(), location.address, terrain_.width_of(location));
      text += fmt::format(" {}={}", location.name, program_.describe_value(value));
    }
    return text;
  }

  Terrain& terrain_;
  const Program& program_;
  std::vector<Word> memory_;
  std::vector<Core> cores_;
  std::vector<Performed> order_;
};

}  // namespace

Witness describe_run(Terrain& terrain, std::span<const Move> moves) {
  Replay replay(terrain);
  for (const Move move : moves) replay.take(move);
  return std::move(replay).finish();
}

}  // namespace i2e::rvwmo
