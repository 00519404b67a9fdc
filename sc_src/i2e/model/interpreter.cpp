#include "i2e/model/interpreter.h"

#include <array>

#include "i2e/model/rules.h"

namespace i2e::model {
namespace {

struct NamedRule {
  std::string_view name;
  bool (*apply)(Firing&) = nullptr;
};

constexpr std::size_t kRuleCount = static_cast<std::size_t>(Rule::copy) + 1;
using RuleSet = std::array<NamedRule, kRuleCount>;

bool go_astray(Firing& f) {
  return f.then([&] {
    f.note_stray();
    f.execute(0);
  });
}

constexpr RuleSet rules_of(Model model) {
  RuleSet rules;
  const auto set = [&](Rule rule, std::string_view name, bool (*apply)(Firing&)) {
    rules[static_cast<std::size_t>(rule)] = {name, apply};
  };
  set(Rule::nm, "WMM-Nm", wmm_nm);
  set(Rule::ld_sb, "WMM-LdSb", wmm_ld_sb);
  set(Rule::ld_mem, "WMM-LdMem", wmm_ld_mem);
  set(Rule::ld_ib, "WMM-LdIb", wmm_ld_ib);
  set(Rule::st, "WMM-St", wmm_st);
  set(Rule::com, "WMM-Com", wmm_com);
  set(Rule::rec, "WMM-Rec", wmm_rec);
  set(Rule::deq_sb, "WMM-DeqSb", wmm_deq_sb);
  set(Rule::amo, "AMO", atomic_amo);
  set(Rule::lr, "LR", atomic_lr);
  set(Rule::sc, "SC-Success", atomic_sc);
  set(Rule::sc_fail, "SC-Fail", atomic_sc_fail);
  set(Rule::stray, "Stray", go_astray);
  if (model == Model::sc) {
    set(Rule::st, "WMM-St+DeqSb", sc_st);
  } else if (model == Model::tso) {
    set(Rule::com, "WMM-Com", tso_com);
    set(Rule::deq_sb, "WMM-DeqSb", tso_deq_sb);
  } else if (model == Model::wmm_d) {
    set(Rule::nm, "WMM-D-Nm", wmm_d_nm);
    set(Rule::ld_sb, "WMM-D-LdSb", wmm_d_ld_sb);
    set(Rule::ld_mem, "WMM-D-LdMem", wmm_d_ld_mem);
    set(Rule::ld_ib, "WMM-D-LdIb", wmm_d_ld_ib);
    set(Rule::st, "WMM-D-St", wmm_d_st);
    set(Rule::com, "WMM-D-Com", wmm_com);
    set(Rule::rec, "WMM-D-Rec", wmm_d_rec);
    set(Rule::deq_sb, "WMM-D-DeqSb", wmm_d_deq_sb);
  } else if (model == Model::wmm_s) {
    set(Rule::st, "WMM-S-St", wmm_s_st);
    set(Rule::deq_sb, "WMM-S-DeqSb", wmm_s_deq_sb);
    set(Rule::copy, "WMM-S-Copy", wmm_s_copy);
  }
  return rules;
}

constexpr auto kRuleSets = [] {
  std::array<RuleSet, kModels.size()> sets;
  for (const Model model : kModels) sets[static_cast<std::size_t>(model)] = rules_of(model);
  return sets;
}();

const NamedRule& find_rule(Model model, Rule rule) {
  return kRuleSets[static_cast<std::size_t>(model)][static_cast<std::size_t>(rule)];
}

bool apply(Firing& f, Rule rule) {
  return f.layout().unit() == 0 ? apply_to_cell(f, rule) : apply_to_cells(f, rule);
}

void add_if_enabled(Firing& f, Rule rule, std::vector<Step>& steps) {
  if (apply(f, rule)) steps.push_back(f.step(rule));
}

void add_load_steps(Firing& f, std::vector<Step>& steps) {
  add_if_enabled(f, Rule::ld_sb, steps);
  add_if_enabled(f, Rule::ld_mem, steps);
  const std::span<const Entry> entries = f.entries();
  for (std::uint32_t n = 0; n < entries.size(); ++n) {
    if (!f.ib(f.i).holds(entries[n]) || unsigned(entries[n].cell - f.a) >= f.parts) continue;
    f.choose(n);
    add_if_enabled(f, Rule::ld_ib, steps);
  }
}

// Says which write a load is about to read, for traces and witnesses.
void note_source(Firing& f, Rule rule) {
  if (rule == Rule::ld_ib) {
    f.effect.staleness = f.ib(f.i).youngest(f.a) - &f.chosen() + 1;
  } else if (rule == Rule::ld_sb && f.model() == Model::wmm_s) {
    const Entry& store = *f.sb(f.i).youngest(f.a);
    f.effect.owner = store.owner();
    f.effect.rank = store.rank();
  } else if (rule == Rule::ld_sb) {
    const auto is_buffered = [&](const Entry& entry) { return f.sb(f.i).holds(entry, f.a); };
    f.effect.owner = f.i;
    f.effect.rank = std::ranges::count_if(f.entries(), is_buffered) - 1;
  }
}

}  // namespace

std::string_view name_of(Model model, Rule rule) { return find_rule(model, rule).name; }

bool apply_to_cell(Firing& f, Rule rule) { return find_rule(f.model(), rule).apply(f); }

void Firing::execute_nm() {
  const Program& program = layout_.program();
  const Pc end = program.threads[i].code.size();
  const NmResult result = i2e::execute_nm(*ins, i, effect.pc, end, left(), right());
  if (result.next_pc == kBadPc) note_stray();
  execute(result.value);
  ps(i).pc = std::min(result.next_pc, end);
}

Cell Interpreter::next_cell(const State& state, CoreId core) {
  Firing f = ask(state, core);
  decode(f);
  return f.a;
}

bool Interpreter::is_final(const State& state) const {
  for (CoreId core = 0; core < layout_.cores(); ++core) {
    if (!has_ended(state, core)) return false;
  }
  return std::ranges::none_of(layout_.entries(state),
                              [](const Entry& entry) { return entry.buffer == BufferKind::sb; });
}

void Interpreter::enabled_steps(const State& state, std::vector<Step>& steps) {
  steps.clear();
  for (CoreId core = 0; core < layout_.cores(); ++core) {
    add_instruction_steps(state, core, steps);
    add_copy_steps(state, core, steps);
  }
  add_deq_steps(state, steps);
}

void Interpreter::add_instruction_steps(const State& state, CoreId core, std::vector<Step>& steps) {
  if (has_ended(state, core)) return;
  Firing f = ask(state, core);
  decode(f);
  if (f.a == kNoCell && is_access(f.ins->kind)) return add_if_enabled(f, Rule::stray, steps);
  switch (f.ins->kind) {
    case Kind::nm: return add_if_enabled(f, Rule::nm, steps);
    case Kind::load: return add_load_steps(f, steps);
    case Kind::store: return add_if_enabled(f, Rule::st, steps);
    case Kind::commit: return add_if_enabled(f, Rule::com, steps);
    case Kind::reconcile: return add_if_enabled(f, Rule::rec, steps);
    case Kind::amo: return add_if_enabled(f, Rule::amo, steps);
    case Kind::lr: return add_if_enabled(f, Rule::lr, steps);
    case Kind::sc:
      add_if_enabled(f, Rule::sc, steps);
      return add_if_enabled(f, Rule::sc_fail, steps);
  }
}

void Interpreter::add_deq_steps(const State& state, std::vector<Step>& steps) const {
  const std::span<const Entry> entries = layout_.entries(state);
  for (std::uint32_t n = 0; n < entries.size(); ++n) {
    if (entries[n].buffer != BufferKind::sb) continue;
    Firing f = ask(state, entries[n].core);
    // Asking about stores that wait behind another would make a long buffer slow.
    if (n > 0 && f.sb(f.i).holds(entries[n - 1], entries[n].cell)) continue;
    f.choose(n);
    add_if_enabled(f, Rule::deq_sb, steps);
  }
}

void Interpreter::add_copy_steps(const State& state, CoreId target, std::vector<Step>& steps,
                                 Cell only) {
  if (layout_.model() != Model::wmm_s) return;
  unsigned parts = 1;
  if (layout_.unit() != 0) {
    if (has_ended(state, target) || next_instruction(state, target).kind != Kind::load) return;
    only = next_cell(state, target);
    if (only == kNoCell) return;
    parts = next_instruction(state, target).size / layout_.unit();
  }
  const std::span<const Entry> entries = layout_.entries(state);
  for (std::uint32_t n = 0; n < entries.size(); ++n) {
    if (entries[n].buffer != BufferKind::sb || entries[n].core == target) continue;
    if (only != kNoCell && entries[n].cell != only) continue;
    Firing f = ask(state, entries[n].core);
    f.choose(n, target);
    f.a = only;
    f.parts = parts;
    add_if_enabled(f, Rule::copy, steps);
  }
}

Effect Interpreter::fire(State& state, Step step) {
  Firing f(layout_, state, step, Firing::Mode::act);
  if (executes_instruction(step.rule)) decode(f);
  if (layout_.unit() == 0) {
    note_source(f, step.rule);
  } else if (step.rule == Rule::copy) {
    f.a = next_cell(state, step.target);
    f.parts = next_instruction(state, step.target).size / layout_.unit();
  }
  if (!apply(f, step.rule)) {
    throw std::logic_error("fired a step that is not enabled");
  }
  return f.effect;
}

Firing Interpreter::ask(const State& state, CoreId core) const {
  // A rule that is only asked runs no action, so nothing is written.
  return {layout_,
          const_cast<State&>(state),
          {.core = static_cast<std::uint8_t>(core)},
          Firing::Mode::ask};
}

void Interpreter::decode(Firing& f) {
  f.decode();
  if (!is_access(f.ins->kind)) return;
  if (layout_.holds_stray() && is_astray(layout_.program(), f.left())) return;
  if (layout_.unit() == 0) {
    f.a = f.effect.cell = accesses_.cell(f.i, f.effect.pc, f.left());
    // The bytes beyond the access would be lost.
    const Location& location = layout_.program().locations[f.a];
    if (location.size == 0 && location.initial != truncate(location.initial, f.ins->size)) {
      throw Overlap("a location is wider than its accesses");
    }
    return;
  }
  check_bytes(layout_.program(), f.i, f.effect.pc, f.left());
  f.a = f.effect.cell = layout_.cell_at(f.left());
  f.parts = f.ins->size / layout_.unit();
}

}  // namespace i2e::model
