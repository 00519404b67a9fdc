#include "i2e/riscv/follow/follower.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/program/semantics.h"

namespace i2e::riscv {
namespace {

constexpr CoreId kAnyHart = ~CoreId{0};

// Whether the line shows anything but the one store of c.fsdsp.
bool shows_zcmp(const Retirement& retired) {
  if (!retired.results.empty()) return true;
  if (!retired.habits.lists_writes) return false;
  return retired.first_access(true) == nullptr;
}

bool shows_zclsd(const Retirement& retired) {
  const bool is_store = field(retired.word, 15, 1) != 0;
  if (!is_store) {
    return std::ranges::any_of(retired.results, [](const RegisterValue& one) {
      return one.number != 0 && one.number < kFirstFloat;
    });
  }
  unsigned bytes = 0;
  for (const ShownAccess& access : retired.accesses) bytes += access.bytes;
  return bytes == 8 && retired.habits.shows_widths;
}

}  // namespace

Follower::State& Follower::state_of(CoreId core) {
  if (core >= states_.size()) states_.resize(core + 1);
  return states_[core];
}

Decoded Follower::decode(const Retirement& retired) {
  const std::uint32_t word = retired.word;
  if (length_of(word) == 2 && !retired.trapped) {
    if ((word & 0xe003) == 0xa002 && shows_zcmp(retired)) system_.has_zcmp = true;
    if (retired.xlen == 32 && (word & 0x6001) == 0x6000 && shows_zclsd(retired))
      system_.has_zclsd = true;
  }
  return riscv::decode(word, {retired.xlen, system_.has_zcmp, system_.has_zclsd});
}

std::string_view Follower::follow(const Retirement& retired, std::vector<Event>& events) {
  retired_ = &retired;
  events_ = &events;
  hart_ = &state_of(retired.core).hart;
  decoded_ = decode(retired);
  follow_pc();
  for (const auto& [reg, value] : retired.sources)
    hart_->set(reg, truncate(value, retired.xlen / 8));
  hart_->follow_csrs(retired, decoded_);
  for (const ShownAccess& write : retired.side_writes) hide_write(write.address, write.bytes);
  if (retired.trapped) {
    // The elements before the one that trapped are done.
    for (const ShownAccess& access : retired.accesses) {
      if (decoded_.special == Special::vector_store)
        hide_write(access.address, std::max<unsigned>(access.bytes, 1));
    }
    return "";
  }
  if (retired.has_wrong_mask) decoded_.special = Special::unknown;
  if (decoded_.size != 0 && !retired.has_wrong_mask) return follow_scalar();
  switch (decoded_.special) {
    case Special::block_zero:
    case Special::block_invalidate: follow_block(); break;
    case Special::vector_load:
    case Special::vector_store: follow_vector(); break;
    case Special::push:
    case Special::pop: follow_stack(); return "";
    case Special::move_pair: follow_moves(); return "";
    case Special::unknown: follow_unknown(); break;
    case Special::hint: break;
    default:
      // A jump through a table reads that, and a walk of the page table may set a bit.
      if (retired.habits.shows_widths && !retired.accesses.empty() &&
          decoded_.special != Special::jump)
        return "this instruction accesses no memory, but the line has `mem`";
      Event& event = add(decoded_.kind, decoded_.rd);
      event.rs = decoded_.rs;
      event.ordering = decoded_.ordering;
  }
  set_results();
  return "";
}

// A trap may go anywhere unseen. But one or two instructions ahead, it hardly ever does.
void Follower::follow_pc() {
  constexpr Addr kLongestGap = 8;
  const Retirement& retired = *retired_;
  if (!retired.habits.shows_every_pc) return retired.follows_gap ? note_gap() : void(++steps_);
  const bool may_leave = retired.trapped || decoded_.kind == EventKind::branch ||
                         decoded_.special == Special::jump || decoded_.special == Special::pop ||
                         decoded_.special == Special::unknown ||
                         (decoded_.special == Special::system && field(retired.word, 12, 3) == 0) ||
                         retired.word == 0x9002;
  const Addr end = retired.pc + length_of(retired.word);
  const Addr expected = std::exchange(states_[retired.core].next_pc, may_leave ? kAbsent : end);
  // Some generators of logs give all harts one counter.
  const bool follows_another = std::exchange(last_end_, end) == retired.pc;
  if (retired.pc == expected) return void(++steps_);
  const bool skips =
      expected != kAbsent && retired.pc - expected <= kLongestGap && !follows_another;
  if (!retired.follows_trap && (skips || retired.follows_gap) && !hart_->takes_traps_at(retired.pc))
    note_gap();
}

void Follower::note_gap() {
  hart_->forget_registers();
  if (gaps_++ != 0) return;
  first_gap_ = finding(Status::undecided, "missing-record",
                       "not decided: the record before this one of its hart is missing");
}

Finding Follower::obstacle() const {
  // Where gaps are common, the pcs are not real ones.
  constexpr std::uint64_t kStepsForAGap = 3;
  return gaps_ != 0 && steps_ >= kStepsForAGap * gaps_ ? first_gap_ : obstacle_;
}

std::optional<Finding> Follower::overrule(const Finding& checked) const {
  if (violation_.status != Status::ok) return violation_;
  // A missing store would make a load look wrong. Any other obstacle clouds only its own bytes.
  Finding why = obstacle();
  const bool counts = checked.status == Status::ok ||
                      (why.cause == first_gap_.cause && checked.status == Status::failed);
  return why.status != Status::ok && counts ? std::optional(std::move(why)) : std::nullopt;
}

void Follower::give_up(Finding why) {
  if (obstacle_.status == Status::ok) obstacle_ = std::move(why);
}

void Follower::set_results() {
  const Retirement& retired = *retired_;
  hart_->set(decoded_.rd, std::nullopt);
  for (const auto& [reg, value] : retired.results) {
    hart_->set(reg, reg < kFirstFloat ? truncate(value, retired.xlen / 8) : value);
    // Whatever else it writes no longer depends on anything.
    if (reg != decoded_.rd && reg != 0 && decoded_.size == 0) add_nm(reg);
  }
  const unsigned opcode = retired.word & 0x7f;
  const bool may_write_mask = (opcode == 0x57 || decoded_.special == Special::vector_load) &&
                              field(retired.word, 7) == 0 && (retired.word & 0x707f) != 0x7057;
  if (may_write_mask && retired.vectors.empty()) hart_->mask.clear();
  for (const VectorValue& vector : retired.vectors) {
    if (vector.number == 0) hart_->mask = vector.bytes;
  }
}

Event& Follower::add(EventKind kind, Reg rd) {
  return events_->emplace_back(Event{
      .kind = kind, .rd = rd, .core = retired_->core, .pc = retired_->pc, .time = retired_->time});
}

void Follower::add_nm(Reg rd, std::array<Reg, 4> rs) { add(EventKind::nm, rd).rs = rs; }

std::optional<Addr> Follower::address_from_registers() const {
  const std::optional<Word> base = hart_->value_of(decoded_.rs[0]);
  if (!base) return std::nullopt;
  return truncate(*base + decoded_.offset, retired_->xlen / 8);
}

void Follower::note_access(Addr address, unsigned size, bool writes) {
  constexpr Addr kPage = 4096;
  for (unsigned byte = 0; writes && !unshown_.empty() && byte < size; ++byte)
    unshown_.erase(address + byte);
  const bool is_physical = retired_->habits.is_physical && !retired_->accesses.empty();
  // Of an access across two pages, a physical address is that of the first.
  if (is_physical && address % kPage + size <= kPage) return;
  if (!decoded_.is_guests && !hart_->may_translate(*retired_)) return;
  if (translation_.status == Status::ok) {
    translation_ = finding(Status::undecided, "virtual-addresses",
                           "not decided: from here on addresses may be translated, and the log "
                           "shows only virtual addresses");
  }
  system_.doubts->doubt_translated(address, size, writes, translation_);
}

// A value that was hidden from the run counts as stored just before the read that first shows it.
void Follower::learn_from_load(Addr address, unsigned size, Word value) {
  if (unshown_.empty()) return;
  unsigned lanes = 0;
  for (unsigned byte = 0; byte < size; ++byte) {
    const auto found = unshown_.find(address + byte);
    if (found == unshown_.end() || (found->second != retired_->core && found->second != kAnyHart))
      continue;
    lanes |= 1U << byte;
    unshown_.erase(found);
  }
  const unsigned step = lanes + 1 == 1U << size ? size : 1;
  for (unsigned byte = 0; byte < size; byte += step) {
    if ((lanes >> byte & 1) == 0) continue;
    Event& store = add(EventKind::store, 0);
    store.size = step;
    store.address = address + byte;
    store.written = truncate(value >> 8 * byte, step);
  }
}

void Follower::take_answer(const std::vector<Host::Bytes>& written) {
  for (const auto [address, size] : written) {
    for (std::uint64_t byte = 0; byte < size; ++byte) unshown_[address + byte] = kAnyHart;
  }
}

void Follower::hide_write(Addr address, std::uint64_t size) {
  ++skipped_;
  note_access(address, size, true);
  for (std::uint64_t byte = 0; byte < size; ++byte) unshown_[address + byte] = retired_->core;
  system_.doubts->doubt_bytes(
      address, size,
      finding(Status::undecided, "unknown-value",
              "not decided: the run does not show what this instruction wrote"));
}

void Follower::lose_write() {
  const Finding why = finding(Status::undecided, "unknown-address",
                              "not decided: the run does not show where this instruction wrote");
  system_.doubts->doubt_everything(why);
  give_up(why);
}

Finding Follower::finding(Status status, const char* cause, const std::string& text) const {
  const Retirement& retired = *retired_;
  return {status, cause,
          fmt::format("{}\n  core {}, instruction {:#010x}{}", text, retired.core, retired.word,
                      retired.pc == kAbsent ? "" : fmt::format(", pc {:#x}", retired.pc)),
          retired.position};
}

void Follower::blame(const char* cause, const std::string& text) {
  if (violation_.status == Status::ok) violation_ = finding(Status::failed, cause, text);
}

}  // namespace i2e::riscv
