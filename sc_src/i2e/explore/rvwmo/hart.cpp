// One pass over the window, in program order, works out all that follows from what has been read.
// An access whose address is not known yet is at no place. If it turns out to be at one that a
// later load has passed, that load then has a predecessor which went after it, and the run is
// dropped.

#include "i2e/explore/rvwmo/hart.h"

#include <algorithm>
#include <array>
#include <bit>

#include "i2e/check/trace/instruction_event.h"
#include "i2e/model/rvwmo.h"
#include "i2e/program/semantics.h"

namespace i2e::rvwmo {
namespace {

using Ops = std::uint64_t;  // a bit for each access of the window, or each byte of a misaligned one

constexpr unsigned kMostOps = 56;  // with room for one more access of eight
constexpr std::size_t kMostEntries = 1024;
constexpr unsigned kMostGuessedTurns = 4;
constexpr Pc kNoGuess = kBadPc - 1;  // at an indirect jump: fetch waits for it

struct OpSets {
  using Set = Ops;
  using Pool = Ops;

  static void add(Pool& pool, Set set) { pool |= set; }
  static void clear(Pool& pool) { pool = 0; }
  static Set all(Pool& pool) { return pool; }
  static Set barrier(Set first, Set second) { return first | second; }
  void order(Set earlier, Rule /*rule*/) { before |= earlier; }

  Ops before = 0;
};
using Rules = PreservedOrder<OpSets>;

constexpr Bytes bytes_of(unsigned size, unsigned offset = 0) {
  return ((1U << size) - 1) << offset;
}

// Those of `bytes`, at `address`, as bytes of an access at `base`.
Bytes seen_from(Addr base, Addr address, Bytes bytes) {
  if (address - base < 8) return bytes << (address - base);
  return base - address < 8 ? bytes >> (base - address) : 0;
}

class Pass {
 public:
  Pass(Terrain& terrain, CoreId core, Hart& hart, const Ready* latest,
       std::vector<Observation>* retired)
      : terrain_(terrain),
        core_(core),
        code_(terrain.program.threads[core].code),
        hart_(hart),
        latest_(latest),
        retired_(retired),
        pc_(hart.pc),
        reserved_{hart.reservation.size != 0, false, true, hart.reservation.address} {
    std::ranges::copy(hart.registers, values_.begin());
    std::fill_n(depends_.begin(), hart.registers.size(), 0);
    places_.reserve(16);
  }

  std::optional<Prospects> run() && {
    for (; index_ < hart_.window.size() || fetch(); ++index_) {
      const Instruction& ins = code_[pc_];
      if (!(is_access(ins.kind) ? access(ins) : compute(ins))) return std::nullopt;
      if (pending_ == 0) retire(ins);
    }
    hart_.window.erase(hart_.window.begin(), hart_.window.begin() + retired_count_);
    for (Ready& ready : prospects_.ready) ready.entry -= retired_count_;
    std::erase_if(prospects_.ready, [](const Ready& ready) { return ready.bytes == 0; });
    for (Watch& watch : prospects_.watches) watch.entry -= retired_count_;
    if (const auto [address, size] = hart_.reservation; size != 0) {
      prospects_.watches.push_back({Watch::kReservation, bytes_of(size), address});
    }
    prospects_.has_ended = hart_.window.empty() && hart_.pc >= code_.size();
    return std::move(prospects_);
  }

 private:
  struct Place {
    Addr address;
    Rules::Place order;
    Word stored = 0;  // by the last store
  };
  struct Reserved {
    bool is_held = false;
    bool is_lost = false;
    bool is_known = false;
    Addr address = 0;
  };

  Hart::Entry& entry() { return hart_.window[index_]; }
  bool knows(Reg reg) const { return (unknown_ >> reg & 1) == 0; }
  void set(Reg rd, std::optional<Word> value, Ops depends) {
    if (rd == 0) return;
    values_[rd] = value.value_or(0);
    depends_[rd] = depends;
    unknown_ = (unknown_ & ~(Word{1} << rd)) | Word{!value} << rd;
  }

  // Adds the next instruction to the window, unless it needs a guess or nothing could come of it.
  bool fetch() {
    if (pc_ >= code_.size() || (is_waiting_ && pending_ != 0) || blocks_all()) return false;
    const bool is_far_ahead =
        index_ - retired_count_ >= kMostEntries || guessed_turns_ >= kMostGuessedTurns;
    if (ops_ > kMostOps || (pending_ != 0 && is_far_ahead)) {
      prospects_.is_cut_short = true;
      return false;
    }
    const Instruction& ins = code_[pc_];
    const auto guess = [&](Pc value) { prospects_.guesses.push_back({.pc = pc_, .guess = value}); };
    Pc next = 0;
    if (ins.kind == Kind::sc || (ins.kind == Kind::amo && ins.op == Op::compare_swap)) {
      guess(0);
      if (ins.kind == Kind::amo || (reserved_.is_held && !reserved_.is_lost)) guess(1);
    } else if (ins.flow == Flow::jump ||
               (ins.flow != Flow::next && knows(ins.rs1) && knows(ins.rs2))) {
      // A jump back is a move of its own, so that the search sees each turn of a loop.
      if (next = execute(ins).next_pc; next <= pc_) guess(next);
    } else if (ins.flow == Flow::indirect) {
      guess(kNoGuess);
      std::ranges::for_each(terrain_.jumps[{core_, pc_}], guess);
    } else if (next = pc_ + 1; ins.flow == Flow::branch && ins.target != next) {
      guess(next);
      guess(ins.target);
    }
    if (!prospects_.guesses.empty()) return false;
    hart_.window.push_back({.pc = pc_, .guess = ins.flow == Flow::next ? 0 : next});
    return true;
  }

  bool blocks_all() {
    const auto blocks = [&](bool is_store) {
      sets_.before = 0;
      rules_.order({.is_load = !is_store, .is_store = is_store});
      return (sets_.before & pending_) != 0;
    };
    return pending_ != 0 && blocks(false) && blocks(true);
  }

  NmResult execute(const Instruction& ins) const {
    return execute_nm(ins, core_, pc_, code_.size(), values_[ins.rs1] + ins.imm1,
                      values_[ins.rs2] + ins.imm2);
  }

  bool compute(const Instruction& ins) {
    if (ins.ordering.is_fence()) {
      rules_.fence(ins.ordering);
    } else if (!ins.ordering.lowered && ins.kind != Kind::nm) {
      ins.kind == Kind::commit ? rules_.commit() : rules_.reconcile();
    }
    const bool is_known = knows(ins.rs1) && knows(ins.rs2);
    const Ops sources = depends_[ins.rs1] | depends_[ins.rs2] | depends_[ins.rs3];
    const NmResult result = execute(ins);
    if (ins.flow == Flow::next) {
      set(ins.rd, is_known ? std::optional(result.value) : std::nullopt, sources);
      return ++pc_, true;
    }
    rules_.branch(sources);
    set(ins.rd, result.value, 0);
    Pc& guess = entry().guess;
    if (is_known && guess == kNoGuess) terrain_.note_jump(core_, pc_, guess = result.next_pc);
    if (is_known && guess != result.next_pc) return false;
    if (!is_known) open_branches_.push_back(pc_);
    if (guess <= pc_) turn_loop(guess);
    pc_ = guess;
    return true;
  }

  // A turn that only waits can be left out of any run, so nothing need pass it.
  void turn_loop(Pc first) {
    if (terrain_.only_waits(core_, first, pc_)) {
      is_waiting_ |= pending_ != 0;
      return;
    }
    const auto may_leave = [&](Pc open) {
      const Instruction& ins = code_[open];
      const bool stays =
          ins.flow == Flow::branch && open < pc_ && ins.target >= first && ins.target <= pc_;
      return open >= first && open <= pc_ && !stays;
    };
    guessed_turns_ += std::ranges::any_of(open_branches_, may_leave) ? 1 : 0;
  }

  bool access(const Instruction& ins) {
    const bool is_guessed =
        ins.kind == Kind::sc || (ins.kind == Kind::amo && ins.op == Op::compare_swap);
    const bool fails = is_guessed && entry().guess == 0;
    const bool is_known = knows(ins.rs1);
    Ready ready = {.entry = static_cast<std::uint16_t>(index_),
                   .reads = ins.kind != Kind::store && ins.kind != Kind::sc,
                   .writes = ins.kind != Kind::load && ins.kind != Kind::lr && !fails,
                   .ins = &ins,
                   .address = values_[ins.rs1] + ins.imm1,
                   .data = values_[ins.rs2] + ins.imm2,
                   .compare = values_[ins.rs3]};
    at_hand_ = ready;
    const Pc pc = pc_++;
    if (ins.kind == Kind::sc) {
      const Reserved reserved = std::exchange(reserved_, {});
      if (fails) {
        if (pending_ != 0) open_branches_.push_back(pc);
        return set(ins.rd, 1, 0), true;
      }
      if (entry().done == 0 && (!reserved.is_held || reserved.is_lost)) return false;
      if (entry().done == 0 && is_known && reserved.is_known && reserved.address != ready.address)
        return false;
    }
    const bool is_placed = is_known && terrain_.program.covers(ready.address, ins.size);
    if (is_known && !is_placed && pending_ == 0) {
      if (!hart_.stray) hart_.stray = Stray{ready.address, pc, core_};
      return set(ins.rd, 0, 0), true;
    }
    if (ins.kind == Kind::lr) reserved_ = {true, entry().stale != 0, is_known, ready.address};

    const bool is_done = entry().done == bytes_of(ins.size);
    if (is_done && ins.kind == Kind::amo && is_guessed &&
        fails == (entry().value == truncate(ready.compare, ins.size))) {
      return false;
    }
    const Ops operands = depends_[ins.rs2] | depends_[ins.rs3];
    const bool has_data = ins.kind != Kind::load && ins.kind != Kind::lr;
    Rules::Access rules = {.is_load = ready.reads,
                           .is_store = ready.writes || fails,
                           .is_atomic = is_atomic(ins.kind) && !fails,
                           .is_paired = ins.kind == Kind::sc,
                           .is_idle = fails,
                           .ordering = ins.ordering,
                           .address = depends_[ins.rs1] | (has_data ? 0 : operands),
                           .data = has_data ? operands : 0};
    if (fails) rules.ordering = {.acquire = ins.ordering.acquire, .rcsc = true};
    const std::optional<Ops> self = order(rules, ready, is_placed);
    if (!self) return false;
    if (ins.kind == Kind::sc) {
      set(ins.rd, 0, *self);
    } else {
      set(ins.rd, is_done ? std::optional(extend(ins, entry().value)) : std::nullopt, *self);
    }
    return true;
  }

  // Gives the access its bits, or nothing if a part of it went too early.
  std::optional<Ops> order(const Rules::Access& access, Ready ready, bool is_placed) {
    const unsigned size = ready.ins->size;
    if (is_placed) terrain_.note_access(ready.address, size);
    const unsigned part =
        is_placed && ready.address % size != 0 && !is_atomic(ready.ins->kind) ? 1 : size;
    sets_.before = 0;
    rules_.order(access);
    const Ops before_all = sets_.before;
    const bool follows_load = (pending_ & loads_) != 0;
    const bool may_be_private = !has_unplaced_;
    has_unplaced_ |= !is_placed;
    Ops whole = 0;
    for (unsigned offset = 0; offset < size; offset += part) {
      const Ops self = Ops{1} << ops_++;
      whole |= self;
      ready.bytes = bytes_of(part, offset);
      sets_.before = before_all;
      if (is_placed) visit_places(access, ready, offset, part, self);
      if ((entry().done & ready.bytes) == 0) {
        if (is_placed && (sets_.before & pending_) == 0) {
          ready.is_private =
              may_be_private && terrain_.is_private(core_, ready.address, size, ready.writes);
          prospects_.ready.push_back(ready);
        }
        pending_ |= self;
        continue;
      }
      if ((sets_.before & (pending_ | went_last_)) != 0) return std::nullopt;
      if (latest_ != nullptr && latest_->entry == index_ && latest_->bytes == ready.bytes)
        went_last_ = self;
    }
    rules_.record(access, whole);
    if (access.is_load) loads_ |= whole;
    if (access.is_load && entry().done != 0) keep_coherent(ready, follows_load);
    return whole;
  }

  void visit_places(const Rules::Access& access, Ready& ready, unsigned offset, unsigned size,
                    Ops self) {
    const unsigned unit = terrain_.unit;
    for (const unsigned end = offset + size; offset < end; offset += unit) {
      auto place = std::ranges::find(places_, ready.address + offset, &Place::address);
      if (place == places_.end()) place = places_.insert(place, {ready.address + offset});
      rules_.order_at(access, place->order);
      // The load value axiom: a store that is earlier only in program order counts too.
      if (!access.is_store && (place->order.store & pending_) != 0) {
        ready.forwarded |= bytes_of(unit, offset);
        ready.own |= truncate(place->stored, unit) << 8 * offset;
      }
      if (access.is_store && !access.is_idle) place->stored = ready.data >> 8 * offset;
      rules_.record_at(access, place->order, self);
    }
  }

  // Rule 2: once a byte that this load read is overwritten, no earlier load of it can go.
  void keep_coherent(const Ready& load, bool follows_load) {
    for (Ready& earlier : prospects_.ready) {
      const Bytes stale = seen_from(earlier.address, load.address, entry().stale);
      if (earlier.reads && earlier.entry != index_ && (earlier.bytes & stale) != 0)
        earlier.bytes = 0;
    }
    const Bytes from_memory = entry().done & ~load.forwarded & ~entry().stale;
    if (from_memory != 0 && pending_ != 0 && (follows_load || load.ins->kind == Kind::lr)) {
      prospects_.watches.push_back({load.entry, from_memory, load.address});
    }
  }

  // With nothing pending, no access so far can hold back a later one.
  void retire(const Instruction& ins) {
    const Hart::Entry& done = entry();
    ++retired_count_;
    hart_.pc = pc_;
    hart_.registers[ins.rd] = values_[ins.rd];
    if (pc_ == kBadPc && !hart_.stray) hart_.stray = Stray{0, done.pc, core_};
    if (ins.kind == Kind::sc || (ins.kind == Kind::lr && done.stale != 0)) {
      hart_.reservation = {};
    } else if (ins.kind == Kind::lr) {
      hart_.reservation = {at_hand_.address, ins.size};
    }
    if (retired_ == nullptr) return;
    Event event = {.failed = ins.kind == Kind::sc && done.guess == 0, .core = core_, .pc = done.pc};
    if (is_access(ins.kind)) {
      event.address = at_hand_.address;
      event.read = done.value;
      event.written = amo_result(ins.kind == Kind::amo ? ins.op : Op::swap, ins.size, done.value,
                                 at_hand_.data, at_hand_.compare);
    }
    describe_for_riscv(event, ins);
    retired_->push_back({event, values_[ins.rd]});
  }

  Terrain& terrain_;
  CoreId core_;
  const std::vector<Instruction>& code_;
  Hart& hart_;
  const Ready* latest_;
  std::vector<Observation>* retired_;

  OpSets sets_;
  Rules rules_{sets_, terrain_.model};
  std::vector<Place> places_;
  std::array<Word, kMaxRegisters> values_;
  std::array<Ops, kMaxRegisters> depends_;
  std::uint64_t unknown_ = 0;  // a bit for each register
  Pc pc_;
  Reserved reserved_;
  Ready at_hand_;
  std::size_t index_ = 0;
  std::size_t retired_count_ = 0;
  unsigned ops_ = 0;
  Ops pending_ = 0;
  Ops loads_ = 0;
  Ops went_last_ = 0;
  bool has_unplaced_ = false;
  bool is_waiting_ = false;
  std::vector<Pc> open_branches_;  // and SCs that were guessed to fail
  unsigned guessed_turns_ = 0;
  Prospects prospects_;
};

}  // namespace

std::optional<Prospects> settle(Terrain& terrain, CoreId core, Hart& hart, const Ready* latest,
                                std::vector<Observation>* retired) {
  return Pass(terrain, core, hart, latest, retired).run();
}

Word access_memory(const Terrain& terrain, const Ready& access, Word* memory) {
  const Instruction& ins = *access.ins;
  const Word found = access.reads ? terrain.read(memory, access.address, ins.size) : 0;
  if (!access.writes) return found;
  const Word data =
      access.reads ? amo_result(ins.op, ins.size, found, access.data, access.compare) : access.data;
  const unsigned offset = std::countr_zero(access.bytes);
  terrain.write(memory, access.address + offset, std::popcount(access.bytes), data >> 8 * offset);
  return found;
}

void perform(Hart& hart, const Ready& access, Word in_memory) {
  Hart::Entry& entry = hart.window[access.entry];
  entry.done |= access.bytes;
  for (unsigned n = 0; access.reads && n < 8; ++n) {
    const Word source = (access.forwarded >> n & 1) != 0 ? access.own : in_memory;
    if ((access.bytes >> n & 1) != 0) entry.value |= source & Word{0xff} << 8 * n;
  }
}

bool is_watching(const Prospects& prospects, const Ready& write) {
  return std::ranges::any_of(prospects.watches, [&](const Watch& watch) {
    return (watch.bytes & seen_from(watch.address, write.address, write.bytes)) != 0;
  });
}

void notice(Hart& hart, const Prospects& prospects, const Ready& write) {
  for (const Watch& watch : prospects.watches) {
    const Bytes hit = watch.bytes & seen_from(watch.address, write.address, write.bytes);
    if (watch.entry != Watch::kReservation) {
      hart.window[watch.entry].stale |= hit;
    } else if (hit != 0) {
      hart.reservation = {};
    }
  }
}

}  // namespace i2e::rvwmo
