// A load, a store or an atomic.

#include <fmt/format.h>

#include "i2e/program/semantics.h"
#include "i2e/riscv/follow/follower.h"

namespace i2e::riscv {
namespace {

using Wide = __uint128_t;

constexpr Wide low_bytes(Wide value, unsigned size) {
  return size >= 16 ? value : value & ((Wide{1} << 8 * size) - 1);
}

std::string_view amo_name(Op op) {
  constexpr std::array kNames = {"amoswap", "amoadd", "amoand",  "amoor",   "amoxor",
                                 "amomin",  "amomax", "amominu", "amomaxu", "amocas"};
  return kNames[static_cast<unsigned>(op)];
}

// What an AMO into x0 must have read, where only one value gives this result.
std::optional<Word> read_behind(Op op, Word operand, Word written) {
  if (op == Op::add) return written - operand;
  if (op == Op::bit_xor) return written ^ operand;
  return op >= Op::min && written != operand ? std::optional(written) : std::nullopt;
}

}  // namespace

// An access that is wider than the integer registers takes a pair.
Follower::Value Follower::register_value(Reg reg, bool after) const {
  const auto one = [&](unsigned number) {
    return after ? retired_->result_in(number) : hart_->value_of(number);
  };
  if (reg == 0) return after ? Value() : Value(0);
  const unsigned bytes = retired_->xlen / 8;
  const std::optional<Word> low = one(reg);
  if (!low) return std::nullopt;
  if (reg >= kFirstFloat || decoded_.size <= bytes) return low_bytes(*low, decoded_.size);
  const std::optional<Word> high = one(reg + 1);
  return high ? Value(truncate(*low, bytes) | Wide{truncate(*high, bytes)} << 8 * bytes) : Value();
}

// A log may show one access in several pieces.
Follower::Value Follower::shown_value(bool writes) const {
  Wide value = 0;
  unsigned bytes = 0;
  for (const ShownAccess& piece : retired_->accesses) {
    if (piece.writes != writes || piece.bytes == 0 || bytes >= decoded_.size) continue;
    value |= Wide{truncate(piece.value, piece.bytes)} << 8 * bytes;
    bytes += piece.bytes;
  }
  // Some tracers print no leading zeros.
  const bool is_unpadded = writes && bytes != 0 && retired_->habits.shows_widths;
  return bytes >= decoded_.size || is_unpadded ? Value(low_bytes(value, decoded_.size)) : Value();
}

// What reached the register is what the program saw.
Follower::Value Follower::loaded_value() {
  const Value value = register_value(decoded_.rd, true);
  if (!value) return shown_value(false);
  const unsigned bytes = retired_->xlen / 8, size = decoded_.size;
  if (decoded_.rd >= kFirstFloat || size >= bytes) return value;
  const Word shown = truncate(retired_->result_in(decoded_.rd).value_or(0), bytes);
  const Word right =
      truncate(decoded_.is_signed ? to_signed(shown, size) : truncate(shown, size), bytes);
  if (shown != right) {
    blame("wrong-extension",
          fmt::format("a load of {} byte{} must {}-extend {:#x} to {:#x}, but x{} got {:#x}", size,
                      size == 1 ? "" : "s", decoded_.is_signed ? "sign" : "zero",
                      truncate(shown, size), right, decoded_.rd, shown));
  }
  return value;
}

std::string_view Follower::fault_in_record() const {
  const Retirement& retired = *retired_;
  const Habits& habits = retired.habits;
  const EventKind kind = decoded_.kind;
  if (decoded_.rd != 0 && habits.lists_results && !retired.lacks_result &&
      !register_value(decoded_.rd, true))
    return "the record lacks the register that this instruction writes";
  if (habits.pads_values && !(kind == EventKind::lr || decoded_.rs[1] >= kFirstFloat)) {
    unsigned bytes = 0;
    for (const ShownAccess& piece : retired.accesses) bytes += piece.bytes;
    if (bytes != 0 && bytes < decoded_.size) return "the stored value is too short";
  }
  if (!habits.shows_widths || !habits.lists_writes) return "";
  const bool stores = retired.first_access(true) != nullptr;
  if (kind == EventKind::load || kind == EventKind::lr)
    return stores                     ? "a load writes no memory"
           : retired.accesses.empty() ? "the line lacks `mem ADDRESS`"
                                      : "";
  const bool may_fail =
      decoded_.is_cas() || (kind == EventKind::sc && retired.result_in(decoded_.rd) != 0U);
  if (!stores && !may_fail) return "the line lacks `mem ADDRESS VALUE`";
  return kind == EventKind::amo && retired.accesses.empty() ? "the line lacks `mem ADDRESS`" : "";
}

std::optional<bool> Follower::sc_succeeded() {
  const Retirement& retired = *retired_;
  const bool shows_write = retired.first_access(true) != nullptr;
  const std::optional<Word> result =
      decoded_.rd != 0 ? retired.result_in(decoded_.rd) : std::nullopt;
  if (retired.habits.shows_requests) return result ? std::optional(*result == 0) : std::nullopt;
  if (!result)
    return shows_write || retired.habits.lists_writes ? std::optional(shows_write) : std::nullopt;
  if (*result != 0 && shows_write)
    blame("failed-sc-writes",
          fmt::format("an SC that fails writes nothing, but this one gives {} and writes memory",
                      *result));
  return *result == 0;
}

// Fills in whichever of the two follows from the other, or holds them to each other.
void Follower::settle_amo(Value& read, Value& written) {
  const Op op = decoded_.op;
  const unsigned size = decoded_.size;
  const Value operand = register_value(decoded_.rs[1], false);
  const Value compare = decoded_.is_cas() ? register_value(decoded_.rd, false) : Value(0);
  const auto result_of = [&](Wide old, Wide with) -> Wide {
    if (decoded_.is_cas()) return old == compare ? with : old;
    return truncate(amo_result(op, size, old, with, 0), size);
  };
  const bool writes_nothing =
      !written && retired_->habits.lists_writes && retired_->first_access(true) == nullptr;
  if (writes_nothing) written = read;
  if (retired_->habits.shows_requests && written && !writes_nothing) {
    // Some versions of such a core show the result after all.
    if (read && operand && compare && result_of(*read, *operand) != *operand)
      amos_show_operands_ = *written == *operand;
    if (amos_show_operands_.value_or(true) && (!operand || *written == *operand)) {
      written = op == Op::swap    ? written
                : read && compare ? Value(result_of(*read, *written))
                                  : Value();
      return;
    }
  }
  if (!operand || !compare) return;
  if (!written && !writes_nothing) {
    written = read || op == Op::swap ? Value(result_of(read.value_or(0), *operand)) : Value();
    return;
  }
  if (!written) return;
  if (!read && !decoded_.is_cas()) {
    if (const std::optional<Word> behind = read_behind(op, *operand, *written))
      read = truncate(*behind, size);
  }
  // Of any result, it holds that the operation gives it again; but for sums, which have a read by
  // now.
  const Wide right = read                ? result_of(*read, *operand)
                     : decoded_.is_cas() ? *written
                                         : result_of(*written, *operand);
  if (right == *written) return;
  blame("wrong-amo",
        read && (decoded_.rd != 0 || shown_value(false))
            ? fmt::format("{} read {:#x} and has the operand {:#x}, so it should have written "
                          "{:#x}, not {:#x}",
                          amo_name(op), *read, *operand, right, *written)
            : fmt::format("{} with the operand {:#x} cannot write {:#x}, whatever it read",
                          amo_name(op), *operand, *written));
}

std::string_view Follower::follow_scalar() {
  const Retirement& retired = *retired_;
  if (const std::string_view fault = fault_in_record(); !fault.empty()) return fault;
  const EventKind kind = decoded_.kind;
  const bool reads = kind != EventKind::store && kind != EventKind::sc;
  const bool may_write = kind != EventKind::load && kind != EventKind::lr;
  const std::optional<Addr> address =
      retired.accesses.empty() ? address_from_registers() : retired.accesses[0].address;
  Value read = reads ? loaded_value() : Value();
  Value written = may_write ? shown_value(true) : Value();
  const std::optional<bool> writes = kind == EventKind::sc ? sc_succeeded() : may_write;
  if (address && read && !may_write) take_answer(host_.see_load(retired.core, *address, *read));
  const bool is_device = address && is_left_out(*address);
  if (kind == EventKind::amo) {
    if (!is_device) settle_amo(read, written);
  } else if (may_write && !written) {
    written = register_value(decoded_.rs[1], false);
  }
  if (address && written && writes == true) host_.see_store(retired.core, *address, *written);

  if (writes == false && kind == EventKind::sc) {
    Event& event = add(kind, decoded_.rd);
    event.failed = true;
    event.size = decoded_.size;
    event.address = address.value_or(0);
  } else if (!address || is_left_out(*address)) {
    add_nm(decoded_.rd);
    if (!address) may_write ? lose_write() : void(++skipped_);
    // Its SC then has no LR in the run.
    if (kind == EventKind::lr) states_[retired.core].hides_lr = true;
  } else {
    add_scalar_events(*address, read, writes.has_value() ? written : Value());
  }

  const unsigned bytes = retired.xlen / 8;
  const bool fills_pair = decoded_.rd != 0 && decoded_.rd < kFirstFloat && decoded_.size > bytes;
  if (fills_pair) {
    add_nm(decoded_.rd + 1, {decoded_.rd});
    hart_->set(decoded_.rd + 1, std::nullopt);
  }
  set_results();
  if (read && !fills_pair && !retired.result_in(decoded_.rd)) {
    const Word value = decoded_.is_signed ? to_signed(*read, decoded_.size) : Word(*read);
    hart_->set(decoded_.rd, decoded_.rd < kFirstFloat ? truncate(value, bytes) : Word(*read));
  }
  return "";
}

void Follower::add_scalar_events(Addr address, Value read, Value written) {
  EventKind kind = decoded_.kind;
  bool& hides_lr = states_[retired_->core].hides_lr;
  if (kind == EventKind::sc && hides_lr) kind = EventKind::store;
  if (kind == EventKind::lr || decoded_.kind == EventKind::sc) hides_lr = false;
  const bool may_write = kind != EventKind::load && kind != EventKind::lr;
  const bool is_idle =
      decoded_.is_cas() &&
      (read ? read == written : retired_->habits.lists_writes && !retired_->first_access(true));
  for (unsigned half = 0; read && 8 * half < decoded_.size; ++half)
    learn_from_load(address + 8 * half, std::min<unsigned>(decoded_.size, 8), *read >> 64 * half);
  const bool hides_write = may_write && !written && !is_idle;
  if (hides_write) hide_write(address, decoded_.size);
  if (hides_write && !read) return add_nm(decoded_.rd);
  if (kind != EventKind::store && kind != EventKind::sc) note_access(address, decoded_.size, false);
  if (may_write && !hides_write && !is_idle) note_access(address, decoded_.size, true);
  skipped_ += retired_->lacks_result ? 1 : 0;

  // The halves of amocas.q are two events, which is weaker only in that one could be torn.
  for (unsigned half = 0; 8 * half < decoded_.size; ++half) {
    Event& event = add(kind, half == 0 && kind != EventKind::store ? decoded_.rd : 0);
    event.size = std::min<std::uint8_t>(decoded_.size, 8);
    event.rs = decoded_.rs;
    event.rs0_is_address = may_write;
    event.ordering = decoded_.ordering;
    event.read_is_unknown = event.reads() && !read;
    event.is_scattered = 8 * decoded_.size > retired_->xlen && !decoded_.is_cas();
    event.address = address + 8 * half;
    event.read = read ? Word(*read >> 64 * half) : bits_that_stay();
    event.written = may_write ? Word(written.value_or(0) >> 64 * half) : 0;
    if (hides_write || is_idle) {
      make_failed_cas(event);
      event.failed = true;
      event.written = 0;
    }
  }
  if (kind != decoded_.kind) add_nm(decoded_.rd);
}

// Those that an `amoand` or an `amoor` writes as it read them.
Word Follower::bits_that_stay() const {
  const std::optional<Word> operand = hart_->value_of(decoded_.rs[1]);
  if (decoded_.kind != EventKind::amo || !operand) return 0;
  return truncate(decoded_.op == Op::bit_and  ? *operand
                  : decoded_.op == Op::bit_or ? ~*operand
                                              : 0,
                  decoded_.size);
}

}  // namespace i2e::riscv
