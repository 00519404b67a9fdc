// Where accesses overlap, a location is several cells, and an access fires the paper's rule on each
// of its cells in one step. Only the load needs a guard of its own: all that it reads must have
// been visible to it at one time.

#include <bit>

#include "i2e/model/rules.h"

namespace i2e::model {
namespace {

using Mode = Firing::Mode;

// Later than any tsU.
constexpr unsigned kNow = 1 << 16;

std::uint32_t index_of(Firing& f, const Entry* entry) { return entry - f.entries().data(); }

// Part `n` of the step. An instruction becomes one of that cell's size, which writes its part of
// `data` and leaves the pc and the registers alone.
bool on_cell(Firing& whole, unsigned n, Rule rule, Mode mode, const Entry* chosen = nullptr,
             Word data = 0) {
  const unsigned shift = 8 * whole.layout().unit() * n;
  Firing f = whole.nested(mode);
  f.a = whole.a + n;
  if (chosen != nullptr) f.choose(index_of(f, chosen), f.target());
  Instruction part;
  if (executes_instruction(rule)) {
    part = *whole.ins;
    part.op = Op::swap;
    part.size = whole.layout().unit();
    part.rd = 0;
    part.imm2 = (data >> shift) - f.reg(part.rs2);
    f.ins = &part;
  }
  if (mode == Mode::ask) return apply_to_cell(f, rule);

  const Pc pc = f.ps(f.i).pc;
  const bool shares_tick = f.layout().has_stamps() && n + 1 < whole.parts;
  const Timestamp gts = shares_tick ? f.gts().value : 0;
  apply_to_cell(f, rule);
  f.ps(f.i).pc = pc;
  if (shares_tick) f.gts().value = gts;
  whole.effect.read |= f.effect.read << shift;
  whole.effect.written |= f.effect.written << shift;
  return true;
}

bool holds_on_cells(Firing& f, Rule rule) {
  for (unsigned n = 0; n < f.parts; ++n) {
    if (!on_cell(f, n, rule, Mode::ask)) return false;
  }
  return true;
}

void act_on_cells(Firing& f, Rule rule, Word data = 0) {
  for (unsigned n = 0; n < f.parts; ++n) on_cell(f, n, rule, Mode::act, nullptr, data);
}

struct Cells {
  unsigned first;
  unsigned count;
};

Cells reserved_by(const Processor& processor) {
  return {processor.reservation % (1U << kSplitCellBits),
          1U << (processor.reservation >> kSplitCellBits)};
}

void end_reservations(Firing& f) {
  for (CoreId j = 0; j < f.cores(); ++j) {
    const auto [first, count] = reserved_by(f.ps(j));
    if (j != f.i && first < f.a + f.parts && f.a < first + count) f.ps(j).reservation = kNoCell;
  }
}

Cells cells_of(Firing& f, const Entry& store) {
  const Layout& layout = f.layout();
  return {static_cast<unsigned>(store.cell -
                                layout.address_of(store.cell) / layout.unit() % store.parts),
          store.parts};
}

// Under WMM-S: the entry for `cell` of the store that `entry` is a part or a copy of, in its
// owner's sb. Null if the store does not reach that cell.
const Entry* part_of_store(Firing& f, const Entry& entry, Cell cell) {
  const Buffer sb = f.sb(entry.owner());
  const std::span<const Entry> entries = f.entries();
  const auto store = std::ranges::find_if(
      entries, [&](const Entry& one) { return sb.holds(one) && one.has_tag_of(entry); });
  const auto [first, count] = cells_of(f, *store);
  if (cell - first >= count) return nullptr;
  const auto is_alike = [&](const Entry& one, Cell at) {
    return sb.holds(one, at) && one.owner() == entry.owner() && one.parts == store->parts;
  };
  auto older = std::count_if(entries.begin(), store,
                             [&](const Entry& one) { return is_alike(one, entry.cell); });
  return &*std::ranges::find_if(
      entries, [&](const Entry& one) { return is_alike(one, cell) && older-- == 0; });
}

// A load that reads a copy reads nothing else.
bool keeps_copies_whole(Firing& f) {
  if (f.model() != Model::wmm_s) return true;
  for (unsigned n = 0; n < f.parts; ++n) {
    const Entry* const copy = f.sb(f.i).youngest(f.a + n);
    if (copy == nullptr || copy->owner() == f.i) continue;
    for (unsigned other = 0; other < f.parts; ++other) {
      const Entry* const wanted = part_of_store(f, *copy, f.a + other);
      const Entry* const held = f.sb(f.i).youngest(f.a + other);
      if (wanted == nullptr || held == nullptr || !held->has_tag_of(*wanted)) return false;
    }
    break;
  }
  return true;
}

// What a cell would have given to a load at `time`, and since when.
struct Source {
  Rule rule;
  const Entry* entry;
  Timestamp since;
};

Source source_at(Firing& f, Cell cell, unsigned time) {
  if (const Entry* const store = f.sb(f.i).youngest(cell)) {
    return {Rule::ld_sb, store, f.model() == Model::wmm_d ? store->sts() : Timestamp{0}};
  }
  for (const Entry& stale : f.entries()) {
    if (f.ib(f.i).holds(stale, cell) && stale.ts_u() >= time)
      return {Rule::ld_ib, &stale, stale.ts_l()};
  }
  return {Rule::ld_mem, nullptr,
          f.layout().has_stamps() ? f.m_stamp(cell).visible_to(f.i) : Timestamp{0}};
}

// LdSb if the sb has every cell. LdIb names the first of its stale values to have been overwritten.
bool load(Firing& f, Rule rule) {
  const unsigned time = rule == Rule::ld_ib ? f.chosen().ts_u() : kNow;
  Timestamp ts = f.model() == Model::wmm_d ? std::max(f.operand_ts(), f.ps(f.i).rts) : 0;
  const Entry* first_overwritten = nullptr;
  bool is_forwarded = true;
  for (unsigned n = f.parts; n-- > 0;) {
    const Source source = source_at(f, f.a + n, time);
    ts = std::max(ts, source.since);
    is_forwarded &= source.rule == Rule::ld_sb;
    if (source.rule == Rule::ld_ib && source.entry->ts_u() == time)
      first_overwritten = source.entry;
  }
  const bool is_this_rule = rule == Rule::ld_ib ? first_overwritten == &f.chosen()
                                                : is_forwarded == (rule == Rule::ld_sb);
  if (!is_this_rule || ts > time || !keeps_copies_whole(f)) return false;
  return f.then([&] {
    for (unsigned n = 0; n < f.parts; ++n) {
      const Source source = source_at(f, f.a + n, time);
      on_cell(f, n, source.rule, Mode::act, source.entry);
    }
    f.execute_load(f.effect.read);
    if (f.model() == Model::wmm_d) f.stamp_result(ts);
  });
}

bool store(Firing& f) {
  return f.then([&] {
    act_on_cells(f, Rule::st, f.right());
    for (unsigned n = 0; n < f.parts && f.model() != Model::sc; ++n) {
      f.entries()[index_of(f, f.sb(f.i).youngest(f.a + n))].parts = f.parts;
    }
    if (f.model() == Model::sc) end_reservations(f);
    f.execute();
  });
}

// The entry that is chosen is that of the store's first cell.
bool deq_sb(Firing& f) {
  const Entry store = f.chosen();
  if (store.parts == 0 || cells_of(f, store).first != store.cell) return false;
  f.a = store.cell;
  f.parts = store.parts;
  if (!on_cell(f, 0, Rule::deq_sb, Mode::ask)) return false;
  // Under TSO the other parts follow at once.
  for (unsigned n = 1; n < f.parts && f.model() != Model::tso; ++n) {
    const Entry* const oldest = f.sb(f.i).oldest(f.a + n);
    if (oldest->parts != store.parts || !on_cell(f, n, Rule::deq_sb, Mode::ask, oldest))
      return false;
  }
  return f.then([&] {
    for (unsigned n = 0; n < f.parts; ++n)
      on_cell(f, n, Rule::deq_sb, Mode::act, f.sb(f.i).oldest(f.a + n));
    end_reservations(f);
  });
}

// Copies the cells of the target's next load, from a store that has them all.
bool copy(Firing& f) {
  const Entry store = f.chosen();
  if (store.owner() != f.i || part_of_store(f, store, f.a + f.parts - 1) == nullptr) return false;
  const auto missing_part = [&](unsigned n) {
    const Entry* const part = part_of_store(f, store, f.a + n);
    const Entry* const held = f.sb(f.target()).youngest(f.a + n);
    return held != nullptr && held->has_tag_of(*part) ? nullptr : part;
  };
  bool copies_any = false;
  for (unsigned n = 0; n < f.parts; ++n) {
    const Entry* const part = missing_part(n);
    if (part != nullptr && !on_cell(f, n, Rule::copy, Mode::ask, part)) return false;
    copies_any |= part != nullptr;
  }
  return copies_any && f.then([&] {
    for (unsigned n = 0; n < f.parts; ++n) {
      if (const Entry* const part = missing_part(n)) on_cell(f, n, Rule::copy, Mode::act, part);
    }
  });
}

// To each cell, an atomic that writes is a swap.
bool atomic(Firing& f, Rule rule) {
  const auto [first, count] = reserved_by(f.ps(f.i));
  if (rule == Rule::sc && (first != f.a || count < f.parts)) return false;
  const Rule on_each = rule == Rule::lr ? Rule::lr : Rule::amo;
  return holds_on_cells(f, on_each) && f.then([&] {
    Word old = 0;
    for (unsigned n = 0; n < f.parts; ++n) old |= f.m(f.a + n) << 8 * f.layout().unit() * n;
    act_on_cells(f, on_each,
                 rule == Rule::amo
                     ? amo_result(f.ins->op, f.ins->size, old, f.right(), f.reg(f.ins->rs3))
                     : f.right());
    if (rule == Rule::lr) {
      f.ps(f.i).reservation = f.a | std::countr_zero(f.parts) << kSplitCellBits;
    } else {
      end_reservations(f);
    }
    if (rule == Rule::sc) {
      f.ps(f.i).reservation = kNoCell;
      f.effect.read = 0;
    }
    f.execute_load(f.effect.read);
    if (f.model() == Model::wmm_d) f.stamp_result(f.gts().value);
  });
}

}  // namespace

bool apply_to_cells(Firing& f, Rule rule) {
  bool holds = false;
  switch (rule) {
    case Rule::ld_sb:
    case Rule::ld_mem:
    case Rule::ld_ib: holds = load(f, rule); break;
    case Rule::st: holds = store(f); break;
    case Rule::amo:
    case Rule::lr:
    case Rule::sc: holds = atomic(f, rule); break;
    case Rule::deq_sb: holds = deq_sb(f); break;
    case Rule::copy: holds = copy(f); break;
    default: holds = apply_to_cell(f, rule);
  }
  f.effect.cell = f.a;
  f.effect.parts = f.parts;
  return holds;
}

}  // namespace i2e::model
