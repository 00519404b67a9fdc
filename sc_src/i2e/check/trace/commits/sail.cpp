// The Sail model's trace: an instruction, and then a line for each thing that it reads or writes.
//
//   [7] [M]: 0x0000000080000104 (0x00052303) lw t1, 0x0(a0)
//   mem[R,0x0000000080004000] -> 0x00000007
//   x6 <- 0x0000000000000007

#include <algorithm>
#include <bit>
#include <utility>

#include "i2e/check/trace/commits/tracer.h"

namespace i2e::commits {
namespace {

constexpr std::array kAbiNames = {"zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0",
                                  "s1",   "a0", "a1", "a2", "a3", "a4", "a5", "a6", "a7",
                                  "s2",   "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10",
                                  "s11",  "t3", "t4", "t5", "t6", "fp"};

// Past the first "[" of "[7] [M]:".
bool find_step(Fields& line) {
  while (line.cut('['), !line.rest.empty()) {
    Fields after = line;
    if (!after.digits().empty() && after.skip("] [") && privilege_named(after.cut(']').rest) &&
        after.skip(":"))
      return true;
  }
  return false;
}

class SailTracer final : public Tracer {
 public:
  static bool owns(Fields line) { return find_step(line) && line.has(": 0x"); }

  bool take(Fields line) override {
    if (line.sees("mem[")) return read_access(line);
    if (Fields found = line; find_step(found)) return read_instruction(found);
    if (const std::size_t arrow = line.rest.find("<-");
        arrow != std::string_view::npos && !line.has("mem["))
      return read_register(line, arrow);
    if (line.has("mem[")) return read_access(line);
    if (line.has("trapping from") || line.has("handling exc") || line.has("handling int"))
      return traps_ = true;
    if (line.has("]: 0x") || (line.lines().unterminated() && !line.at_end() && open_ != nullptr &&
                              !line.sees("success")))
      line.refuse("this may be a part of a record, whose other part is lost");
    return false;
  }

  void finish(const LineReader& /*lines*/) override { close(); }

 private:
  bool read_instruction(Fields line) {
    close();
    const Word step = line.decimal("a step");
    line.expect("] [");
    const std::optional<std::uint8_t> privilege = privilege_named(line.cut(']').rest);
    line.expect(":");
    const Hex pc = line.hex("a pc");
    line.expect("(");
    const Hex word = line.hex("an instruction", 8);
    line.expect(")");
    if (pc.digits.size() % 8 != 0 || word.digits.size() % 4 != 0)
      line.refuse("the record is damaged");
    open_ = &start(line, 0, pc.value, word.value, 4 * pc.digits.size());
    open_->privilege = privilege;
    note_number(*open_, step);
    hold(*open_);
    decoded_ = riscv::decode(open_->word, {open_->xlen});
    is_over_ = false;
    return true;
  }

  // "mem[R,ADDRESS] -> VALUE" or "mem[W,ADDRESS] <- VALUE". Older versions name no type of a write.
  bool read_access(Fields line) {
    line.skip_past("mem[");
    shows_memory_ = true;
    if (line.peek() == 'x') return is_over_ = true;
    if (!line.sees("0x")) line.cut(',');
    const Addr address = line.hex("an address").value;
    line.expect("]");
    const bool writes = line.skip("<-");
    if (!writes) line.expect("->");
    const Hex value = line.hex("a value", kAnyWidth);
    if (!std::has_single_bit(value.digits.size()) || value.digits.size() == 1)
      line.refuse("the value has the wrong number of digits");
    if (open_ == nullptr || (is_over_ && !writes)) return true;
    for (std::size_t end = value.digits.size(), offset = 0; end != 0; offset += 8) {
      const std::size_t digits = std::min<std::size_t>(end, 16);
      end -= digits;
      (is_over_ ? open_->side_writes : open_->accesses)
          .push_back({address + offset, writes, static_cast<std::uint8_t>(digits / 2),
                      Fields(line.lines(), value.digits.substr(end, digits)).hex_digits().value});
    }
    return true;
  }

  // "x6 <- VALUE", "t1 <- VALUE" or "CSR mstatus (0x300) <- VALUE".
  bool read_register(Fields line, std::size_t arrow) {
    const std::string_view before = trim(line.rest.substr(0, arrow));
    Fields name(line.lines(), before);
    line.rest.remove_prefix(arrow + 2);
    if (open_ == nullptr || !line.sees("0x")) return false;
    if (name.skip_past("csr ")) {
      constexpr unsigned kSatp = 0x180, kMstatus = 0x300;
      traps_ |= name.has("cause") && (open_->word & 0x7f) != 0x73;
      const unsigned number = name.sees("satp")                                ? kSatp
                              : name.sees("mstatus") && !name.sees("mstatush") ? kMstatus
                              : name.skip_past("(") ? name.hex_digits().value
                                                    : 0;
      return open_->csrs.push_back({number, line.hex_digits().value}), true;
    }
    // Bytes from the console may come straight before the name.
    std::size_t start = before.size();
    while (start != 0 && is_digit(before[start - 1])) --start;
    const char file = start == 0 || start == before.size() ? '?' : to_lower(before[start - 1]);
    unsigned number = 0;
    if (file == 'x' || file == 'f' || file == 'v') {
      number = Fields(line.lines(), before.substr(start)).decimal("a register's number", 31);
    } else {
      number =
          std::ranges::find_if(
              kAbiNames, [text = lower(before)](const char* abi) { return text.ends_with(abi); }) -
          kAbiNames.begin();
      if (number == kAbiNames.size()) return false;
      if (number == 32) number = 8;
    }
    const Hex value = line.hex("a register's value", file == 'v' ? kAnyWidth : 16);
    if (file == 'v') {
      std::erase_if(open_->vectors,
                    [number](const riscv::VectorValue& one) { return one.number == number; });
      return open_->vectors.push_back({number, value.bytes()}), true;
    }
    if (value.digits.size() % 8 != 0 || (file != 'f' && 4 * value.digits.size() < open_->xlen))
      line.refuse("the register's value is too short");
    open_->results.push_back({number + (file == 'f' ? riscv::kFirstFloat : 0), value.value});
    is_over_ |= decoded_.kind == EventKind::load || decoded_.kind == EventKind::lr;
    return true;
  }

  // The walks of page tables are listed too, before the instruction's own pieces.
  void keep_own_pieces(Retirement& record) const {
    std::vector<riscv::ShownAccess>& accesses = record.accesses;
    const bool may_read = decoded_.kind != EventKind::store && decoded_.kind != EventKind::sc;
    const bool may_write = decoded_.kind != EventKind::load && decoded_.kind != EventKind::lr;
    std::array<unsigned, 2> wanted = {may_read ? decoded_.size : 0U,
                                      may_write ? decoded_.size : 0U};
    for (std::size_t index = accesses.size(); index-- > 0;) {
      const riscv::ShownAccess& piece = accesses[index];
      if (unsigned& left = wanted[piece.writes ? 1 : 0]; piece.bytes <= left) {
        left -= piece.bytes;
        continue;
      }
      if (piece.writes) record.side_writes.push_back(piece);
      accesses.erase(accesses.begin() + index);
    }
    if (accesses.size() > 1 && decoded_.kind != EventKind::amo)
      std::ranges::sort(accesses, {}, &riscv::ShownAccess::address);
  }

  void close() {
    const bool traps = std::exchange(traps_, false);
    if (open_ == nullptr) return;
    Retirement& record = *std::exchange(open_, nullptr);
    if (decoded_.size != 0) keep_own_pieces(record);
    const bool is_vector = decoded_.special == riscv::Special::vector_load ||
                           decoded_.special == riscv::Special::vector_store;
    record.habits = {.lists_writes = shows_memory_,
                     .lists_elements = shows_memory_,
                     .shows_widths = is_vector,
                     .is_physical = true};
    // An interrupt, or a fault in the next fetch, comes after an instruction that is whole.
    record.trapped =
        traps && (is_vector || (decoded_.kind != EventKind::fence && record.results.empty() &&
                                record.first_access(true) == nullptr));
    if (traps) note_trap(0);
    release(record);
  }

  Retirement* open_ = nullptr;
  riscv::Decoded decoded_;
  bool is_over_ = false;  // so that further accesses are for the next fetch
  bool traps_ = false;
  bool shows_memory_ = false;
};

}  // namespace

const Format kSail = format_of<SailTracer>("Sail");

}  // namespace i2e::commits
