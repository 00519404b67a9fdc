// Instructions that make several accesses, in no order among themselves.

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "i2e/program/semantics.h"
#include "i2e/riscv/follow/follower.h"

namespace i2e::riscv {
namespace {

constexpr Reg kRa = 1, kSp = 2, kA0 = 10;

// s0 to s11.
constexpr Reg saved_register(unsigned index) { return index < 2 ? 8 + index : 16 + index; }

// The fields of a vector load or store.
struct VectorAccess {
  explicit VectorAccess(std::uint32_t word, const Hart& hart)
      : first(field(word, 7)),
        fields(1 + (word >> 29)),
        is_masked(field(word, 25, 1) == 0),
        mode(field(word, 26, 2)),
        count(hart.vl) {
    constexpr unsigned kWholeRegisters = 8, kMask = 11;
    const unsigned width = field(word, 12, 3), kind = mode == 0 ? field(word, 20) : 0;
    const unsigned element = 1U << (hart.vtype.value_or(0) >> 3 & 3);
    size = mode % 2 == 0 ? 1U << (width & 3) : hart.vtype ? element : 0;
    is_whole = kind == kWholeRegisters;
    if (kind == kMask && count) count = (*count + 7) / 8;
    // In eighths of a register.
    const unsigned group = 1U << ((hart.vtype.value_or(0) + 3) & 7);
    registers = std::max(group * size / element / 8, 1U);
  }

  unsigned first;
  unsigned fields;
  bool is_masked;
  unsigned mode;  // unit stride, indexed, strided, or indexed in order
  std::optional<Word> count;
  unsigned size = 0;       // of an element, or 0 if that is not known
  unsigned registers = 1;  // of each field
  bool is_whole = false;

  bool is_active(const Hart& hart, Word index) const {
    return !is_masked ||
           (index / 8 < hart.mask.size() && (hart.mask[index / 8] >> index % 8 & 1) != 0);
  }

  // Element `index` of a field, from the registers that a load has written.
  std::optional<Word> value(const Retirement& retired, Word index, unsigned of_field) const {
    const std::size_t bytes = retired.vectors.empty() ? 0 : retired.vectors[0].bytes.size();
    if (bytes < size) return std::nullopt;
    const auto found = std::ranges::find(
        retired.vectors, first + of_field * registers + index * size / bytes, &VectorValue::number);
    const std::size_t at = index * size % bytes;
    if (found == retired.vectors.end() || at + size > found->bytes.size()) return std::nullopt;
    Word bits = 0;
    for (unsigned byte = size; byte-- > 0;) bits = bits << 8 | found->bytes[at + byte];
    return bits;
  }
};

}  // namespace

void Follower::add_elements(std::vector<Element>& elements, bool writes, bool is_bytewise) {
  std::ranges::stable_sort(elements, {}, &Element::address);
  bool is_first = true;
  for (std::size_t index = 0; index < elements.size(); ++index) {
    const auto [address, size, value, reg] = elements[index];
    // Events of the same bytes would be in program order, and these are in none.
    const auto overlaps = [&, at = address, bytes = size](const Element& other) {
      return other.address - at < bytes || at - other.address < other.size;
    };
    const bool meets_earlier = index != 0 && overlaps(elements[index - 1]);
    const bool meets_later = index + 1 != elements.size() && overlaps(elements[index + 1]);
    if (is_left_out(address) || (!writes && (!value || meets_earlier))) {
      skipped_ += value ? 0 : 1;
      if (!writes && reg != 0) add_nm(reg);
      continue;
    }
    if (writes && (!value || meets_earlier || meets_later)) {
      hide_write(address, size);
      continue;
    }
    if (!writes) learn_from_load(address, size, *value);
    note_access(address, size, writes);
    Event& event = add(writes ? EventKind::store : EventKind::load, writes ? 0 : reg);
    event.size = size;
    event.rs = {decoded_.rs[0], writes ? reg : Reg{0}};
    event.rs0_is_address = writes;
    event.is_scattered = is_bytewise || address % size != 0;
    event.is_joined = !std::exchange(is_first, false);
    event.address = address;
    (writes ? event.written : event.read) = truncate(*value, size);
  }
}

void Follower::follow_block() {
  const std::vector<ShownAccess>& shown = retired_->accesses;
  const std::optional<Addr> address = shown.empty() ? address_from_registers() : shown[0].address;
  if (!address)
    return decoded_.special == Special::block_zero
               ? lose_write()
               : system_.doubts->doubt_everything(invalidation());
  // A log that lists the whole block shows how large that is.
  if (shown.size() > 1 && shown.back().writes) {
    const Addr span = shown.back().address + shown.back().bytes - *address;
    if (span >= 8 && span <= 4096) system_.cache_block = std::bit_ceil(span);
  }
  const Addr start = *address & -Addr{system_.cache_block};
  if (decoded_.special == Special::block_invalidate) {
    note_access(start, system_.cache_block, true);
    return system_.doubts->doubt_bytes(start, system_.cache_block, invalidation());
  }
  std::vector<Element> elements;
  for (Addr offset = 0; offset < system_.cache_block; offset += 8)
    elements.push_back({start + offset, 8, 0});
  add_elements(elements, true, true);
}

Finding Follower::invalidation() const {
  return finding(Status::undecided, "cbo-inval",
                 "not decided: this cbo.inval may have dropped a store that was not clean yet");
}

void Follower::follow_stack() {
  const Retirement& retired = *retired_;
  const bool pushes = decoded_.special == Special::push;
  const unsigned bytes = retired.xlen / 8, list = field(retired.word, 4, 4);
  const unsigned count = list == 15 ? 13 : list - 3;
  const Word frame = (count * bytes + 15) / 16 * 16 + 16 * field(retired.word, 2, 2);
  const std::optional<Word> sp = hart_->value_of(kSp);
  std::vector<ShownAccess> shown = retired.accesses;
  std::erase_if(shown, [pushes](const ShownAccess& access) { return access.writes != pushes; });
  std::ranges::sort(shown, {}, &ShownAccess::address);
  const bool is_shown = shown.size() == count;
  if (!is_shown && !shown.empty()) return follow_part_of_stack(shown[0].address);
  std::vector<Element> elements;
  for (unsigned index = 0; index < count; ++index) {
    const Reg reg = index == 0 ? kRa : saved_register(index - 1);
    std::optional<Word> value = pushes ? hart_->value_of(reg) : retired.result_in(reg);
    if (is_shown && shown[index].bytes >= bytes && (pushes || !value)) value = shown[index].value;
    if (is_shown) {
      elements.push_back({shown[index].address, bytes, value, reg});
    } else if (sp) {
      const Addr top = *sp + (pushes ? 0 : frame);
      elements.push_back({truncate(top - Addr{count - index} * bytes, bytes), bytes, value, reg});
    } else if (!pushes) {
      add_nm(reg);
    }
    if (!pushes) hart_->set(reg, value);
  }
  if (pushes && elements.empty()) lose_write();
  add_elements(elements, pushes, false);
  add_nm(kSp, {kSp});
  hart_->set(kSp,
             sp ? truncate(pushes ? *sp - frame : *sp + frame, bytes) : retired.result_in(kSp));
  constexpr unsigned kReturnsZero = 2, kReturns = 3;
  const unsigned kind = field(retired.word, 9, 2);
  if (kind == kReturnsZero) {
    add_nm(kA0);
    hart_->set(kA0, 0);
  }
  if (kind == kReturnsZero || kind == kReturns) add(EventKind::branch, 0).rs = {kRa};
}

// A core may retire a push or a pop step by step, or show only one of its accesses.
void Follower::follow_part_of_stack(Addr address) {
  constexpr Addr kLargestFrame = 112;
  ++skipped_;
  hart_->forget_registers();
  if (decoded_.special == Special::push) {
    return system_.doubts->doubt_bytes(
        address - kLargestFrame, 2 * kLargestFrame,
        finding(Status::undecided, "unknown-value",
                "not decided: the run shows only a part of this push"));
  }
  for (const Reg reg : {kRa, kA0}) add_nm(reg);
  for (unsigned index = 0; index < 12; ++index) add_nm(saved_register(index));
}

void Follower::follow_moves() {
  const bool fills_arguments = field(retired_->word, 6, 1) != 0;
  for (unsigned index = 0; index < 2; ++index) {
    const Reg saved = saved_register(field(retired_->word, index == 0 ? 7 : 2, 3)),
              argument = kA0 + index;
    const Reg to = fills_arguments ? argument : saved, from = fills_arguments ? saved : argument;
    add_nm(to, {from});
    const std::optional<Word> shown = retired_->result_in(to);
    hart_->set(to, shown ? shown : hart_->value_of(from));
  }
}

void Follower::follow_vector() {
  const Retirement& retired = *retired_;
  const bool writes = decoded_.special == Special::vector_store;
  const VectorAccess access(retired.word, *hart_);
  const std::vector<ShownAccess>& shown = retired.accesses;
  if (!retired.habits.lists_elements)
    return follow_unlisted_vector(access.mode == 0 && !access.is_whole && access.count
                                      ? *access.count * access.size * access.fields
                                  : access.mode == 0 ? kLargestGroup
                                                     : kAbsent);

  // Which element each address stands for. Some logs list the inactive ones of a load too.
  std::vector<std::pair<Word, unsigned>> places;
  const Word count =
      access.is_whole ? shown.size() : std::min<Word>(access.count.value_or(0), 1 << 16);
  const unsigned fields = access.is_whole ? 1 : access.fields;
  const bool lists_all = shown.size() == count * fields;
  for (Word index = 0; index < count && !writes; ++index) {
    for (unsigned one = 0; one < fields && (lists_all || access.is_active(*hart_, index)); ++one)
      places.emplace_back(index, one);
  }
  const bool is_placed = places.size() == shown.size() &&
                         (!access.is_whole ||
                          (!retired.vectors.empty() &&
                           count * access.size == access.fields * retired.vectors[0].bytes.size()));
  std::vector<Element> elements;
  for (std::size_t index = 0; index < shown.size(); ++index) {
    const ShownAccess& one = shown[index];
    if (one.writes != writes) continue;
    Element element = {one.address, access.size != 0 ? access.size : 8};
    if (one.bytes != 0 && (retired.habits.shows_widths || access.size != 0)) {
      if (retired.habits.shows_widths) element.size = std::bit_floor(one.bytes);
      element.value = one.value;
    } else if (is_placed && access.size != 0 && !writes) {
      if (!access.is_active(*hart_, places[index].first)) continue;
      element.value = access.value(retired, places[index].first, places[index].second);
    }
    // A later element of an ordered store overwrites an earlier one.
    if (writes && access.mode == 3)
      std::erase_if(elements, [&](const Element& earlier) {
        return earlier.address == element.address &&
               (hide_write(earlier.address, earlier.size), true);
      });
    elements.push_back(element);
  }
  add_elements(elements, writes, false);
}

// Its reads go unchecked, and what it may have written is hidden.
void Follower::follow_unlisted_vector(std::uint64_t bytes) {
  ++skipped_;
  give_up(finding(Status::undecided, "unknown-instruction",
                  "not decided: the run does not show the elements of this vector access"));
  if (decoded_.special != Special::vector_store) return;
  const std::optional<Addr> address =
      retired_->accesses.empty() ? address_from_registers() : retired_->accesses[0].address;
  if (!address || bytes == kAbsent) return lose_write();
  note_access(*address, std::min(bytes, kLargestGroup), true);
  system_.doubts->doubt_bytes(*address, std::min(bytes, kLargestGroup), obstacle_);
}

void Follower::follow_unknown() {
  constexpr Addr kWidest = 16;
  const Retirement& retired = *retired_;
  // A dependency that is dropped raises no alarm, and one that is kept too long may.
  const Reg rd = field(retired.word, 7);
  for (const Reg reg : {rd, static_cast<Reg>(kFirstFloat + rd), decoded_.rd}) {
    add_nm(reg);
    hart_->set(reg, std::nullopt);
  }
  std::vector<ShownAccess> shown = retired.accesses;
  if (shown.empty() && decoded_.name.empty()) return;
  const Finding why =
      retired.has_wrong_mask
          ? finding(Status::undecided, "rvfi-mask",
                    fmt::format("not decided: RVFI's masks do not have one bit for each of this "
                                "access's {} bytes, within eight",
                                decoded_.size))
          : finding(Status::undecided, "unknown-instruction",
                    fmt::format("not decided: {} touches memory in a way that i2e does not know",
                                decoded_.name.empty()
                                    ? fmt::format("the instruction {:#010x}", retired.word)
                                    : std::string(decoded_.name)));
  if (shown.empty()) {
    give_up(why);
    const std::optional<Addr> address =
        decoded_.rs[0] != 0 ? address_from_registers() : std::nullopt;
    if (!address) return system_.doubts->doubt_everything(why);
    shown.push_back({*address, true});
  }
  for (const ShownAccess& access : shown) {
    if (is_left_out(access.address)) continue;
    give_up(why);
    if (!access.writes) continue;
    const unsigned size = retired.habits.shows_widths && access.bytes != 0 ? access.bytes : kWidest;
    note_access(access.address, size, true);
    system_.doubts->doubt_bytes(access.address, size, why);
  }
}

}  // namespace i2e::riscv
