// Spike's --log-commits, and the tracers that copy it with or without the hart: older Spike, CVA6,
// BOOM, and Rocket with its commit log on.
//
//   core   0: 3 0x0000000080000044 (0x000e1083) x1  0x0000000000000202 mem 0x0000000010010000
//   3 0x0000000080000044 (0x000e1083) x 1 p 1 0xXXXXXXXXXXXXXXXX

#include <bit>
#include <limits>

#include "i2e/check/trace/commits/tracer.h"

namespace i2e::commits {
namespace {

// "core N:", which is then passed over.
std::optional<CoreId> find_hart(Fields& line) {
  while (line.skip("core") || line.skip_past("core")) {
    line.skip("interrupt");
    Fields after = line;
    if (after.digits().empty() || !after.skip(":")) continue;
    const auto core =
        static_cast<CoreId>(line.decimal("a hart's number", std::numeric_limits<CoreId>::max()));
    line = after;
    return core;
  }
  return std::nullopt;
}

// "3 0x", or as much of it as the line has.
bool sees_privilege(Fields line) {
  return is_digit(line.peek()) && (line.rest.size() == 1 || is_blank(line.rest[1])) &&
         (line.digits(), line.at_end() || line.sees("0x") || line.rest == "0");
}

// "0xPC (0xINSN)"
bool sees_instruction(Fields line) {
  if (!line.sees("0x") || line.hex_digits().digits.size() < 8 || !line.skip("( 0x")) return false;
  const std::size_t digits = line.hex_digits().digits.size();
  return (digits == 4 || digits == 8) && line.skip(")");
}

// Leaves the line at the pc's last character before it, or at its end.
bool find_instruction(Fields& line) {
  for (const std::string_view whole = line.rest; line.skip_past("0x");) {
    Fields at_pc = line;
    at_pc.rest = whole.substr(line.rest.data() - whole.data() - 2);
    if (!sees_instruction(at_pc)) continue;
    const std::string_view before = trim(whole.substr(0, at_pc.rest.data() - whole.data()));
    line.rest = whole.substr(before.empty() ? 0 : &before.back() - whole.data());
    return true;
  }
  return false;
}

// A number that was cut off would read as another. But some tracers print no leading zeros.
class Widths {
 public:
  bool are_padded() const { return padded_ >= 2; }
  bool are_new() const { return padded_ == 0; }

  void check(const Fields& line, const Hex& number, std::size_t digits) {
    if (number.digits.size() >= digits) {
      padded_ += padded_ >= 0 && number.digits[0] == '0' ? 1 : 0;
    } else if (are_padded() || (line.lines().unterminated() && line.rest.empty())) {
      line.refuse("a number has fewer digits than the others, so the record is damaged");
    } else {
      padded_ = -1;
    }
  }

 private:
  std::int64_t padded_ = 0;  // numbers with leading zeros, or -1 once one lacked them
};

class SpikeTracer final : public Tracer {
 public:
  static bool owns(Fields line) {
    Fields named = line;
    if (find_hart(named)) return sees_privilege(named) || sees_instruction(named);
    return find_instruction(line) && sees_privilege(line);
  }

  bool take(Fields line) override {
    if (names_harts_ == false && sees_privilege(line) && line.rest.size() > 4)
      return read_record(line, core_, false);
    for (Fields named = line; const std::optional<CoreId> core = find_hart(named);) {
      if (sees_privilege(named) || named.at_end()) return read_record(named, *core, true);
      if (named.sees("0x") || named.sees("exception")) return note_aside(line, named, *core), false;
    }
    if (take_late_result(line)) return true;
    if (Fields found = line; find_instruction(found)) {
      if (sees_privilege(found)) return read_record(found, core_, false);
      if (found.peek() == '@') return note_trap(core_), false;
      line.refuse("this is a part of a record, whose start is lost");
    }
    refuse_remains(line);
    return false;
  }

  void finish(const LineReader& lines) override {
    if (has_disassembly_ && !names_harts_) {
      lines.fail(
          "this is Spike's disassembly (-l), which shows no values; run it with --log-commits");
    }
    release_all();
  }

 private:
  // A disassembly or an exception. Where records name no hart, it says whose the next one is.
  void note_aside(Fields whole, Fields line, CoreId core) {
    core_ = core;
    if (line.lines().unterminated()) line.refuse("this may be the start of a record");
    if (line.sees("exception") || whole.has("core interrupt")) note_trap(core);
    has_disassembly_ = true;
    is_cva6_ = is_cva6_ || line.has("dasm(");
  }

  // Rocket's "x 5 p 5 0xVALUE".
  bool take_late_result(Fields line) {
    for (; awaits_results_ && !line.at_end(); line.rest.remove_prefix(1)) {
      const char file = line.peek();
      if (file == '(' && line.sees("(0x")) break;
      Fields after = line;
      after.rest.remove_prefix(1);
      Fields number = after;
      if ((file != 'x' && file != 'f') || after.digits().empty() || !after.skip("p") ||
          after.digits().empty())
        continue;
      const unsigned reg =
          number.decimal("a register's number", 31) + (file == 'f' ? riscv::kFirstFloat : 0);
      const Hex value = after.hex("a register's value");
      if (value.digits.size() % 8 != 0 || (file == 'x' && 4 * value.digits.size() < xlen_))
        line.refuse("the register's value is too short");
      return supply(core_, reg, value.value), true;
    }
    return false;
  }

  // To skip what is left of a record could lose a store, and so blame a load.
  static void refuse_remains(Fields line) {
    Fields tail = line;
    const bool is_stump =
        line.lines().unterminated() && !line.at_end() &&
        (std::string_view("core").starts_with(line.rest.substr(0, 4)) || sees_privilege(line));
    const bool is_tail = tail.skip_past("mem 0x") && tail.hex_digits().digits.size() >= 8 &&
                         (line.sees("mem") || line.has(") x") ||
                          (tail.sees("0x") && (tail.hex_digits(), tail.at_end())));
    Fields word = line;
    const bool has_effects =
        word.skip_past("(0x") && word.hex_digits().digits.size() % 4 == 0 && word.skip(")") &&
        (word.sees("mem 0x") ||
         ((word.skip("x") || word.skip("f")) && !word.digits().empty() && word.sees("0x")));
    if (is_stump || is_tail || has_effects)
      line.refuse("this is a part of a record, whose other part is lost");
  }

  bool read_record(Fields line, CoreId core, bool names_hart) {
    if (names_harts_.value_or(names_hart) != names_hart)
      line.refuse("some records start with `core N:` and some do not, so one of them is damaged");
    names_harts_ = names_hart;
    const auto privilege = static_cast<std::uint8_t>(line.decimal("a privilege level", 9));
    const Hex pc = prefixed(line, "a pc");
    if (!line.skip("(")) line.expected("an instruction in brackets");
    const Hex word = prefixed(line, "an instruction");
    line.expect(")");
    if (names_hart || xlen_ == 0) xlen_ = pc.digits.size() == 8 ? 32 : 64;
    Retirement& record = start(line, core, pc.value, word.value, xlen_);
    record.privilege = privilege == 2 ? riscv::kMachineMode : privilege;
    while (!line.at_end())
      line.skip("mem") ? read_access(line, record) : read_register(line, record);

    const bool is_atomic = (record.word & 0x7f) == 0x2f && riscv::field(record.word, 27) != kSc;
    is_cva6_ |= (pads_names_ || !names_hart) && is_atomic && record.accesses.size() == 1 &&
                record.accesses[0].writes;
    const bool is_spike = names_hart && !is_cva6_;
    record.habits = {.lists_writes = is_spike,
                     .lists_elements = is_spike || (!is_cva6_ && !record.accesses.empty()),
                     .shows_widths = is_spike,
                     .pads_values = values_.are_padded() || line.lines().unterminated(),
                     .shows_requests = is_cva6_};
    if (is_cva6_) mend_register_file(record);
    return true;
  }

  // CVA6 takes some floating-point registers for integer ones, and the other way round.
  static void mend_register_file(Retirement& record) {
    const Reg rd = riscv::decode(record.word, {record.xlen}).rd;
    for (riscv::RegisterValue& result : record.results) {
      if (result.number % riscv::kFirstFloat == rd % riscv::kFirstFloat) result.number = rd;
    }
  }

  static Hex prefixed(Fields& line, const char* what, std::size_t most_digits = 16) {
    if (!line.sees("0x")) line.expected(what);
    return line.hex(what, most_digits);
  }

  // After "mem": "ADDRESS" or "ADDRESS VALUE".
  void read_access(Fields& line, Retirement& record) {
    const Hex address = prefixed(line, "an address");
    const bool has_widths = *names_harts_ && !is_cva6_;
    addresses_.check(line, address, has_widths ? record.xlen / 4 : 8);
    if (!is_digit(line.peek())) return record.accesses.push_back({address.value});
    const Hex data = prefixed(line, "a value", 32);
    const std::size_t digits = data.digits.size();
    if (is_cva6_ || digits % 2 != 0)
      values_.check(line, data, is_cva6_ ? record.xlen / 4 : digits + 1);
    const auto bytes = static_cast<std::uint8_t>(std::min<std::size_t>((digits + 1) / 2, 8));
    record.accesses.push_back({address.value, true, bytes, data.value});
    if (digits <= 16) return;
    Fields upper(line.lines(), data.digits.substr(0, digits - 16));
    record.accesses.push_back({address.value + 8, true, 8, upper.hex_digits().value});
  }

  void read_register(Fields& line, Retirement& record) {
    const Fields name = line;
    const char file = line.peek();
    line.rest.remove_prefix(1);
    // A vector instruction shows its element width, grouping and length.
    if (file == 'e' && is_digit(line.peek())) return read_vector_type(line, record);
    pads_names_ |= line.rest.starts_with(' ');
    if ((file != 'x' && file != 'f' && file != 'v' && file != 'c') || !is_digit(line.peek()))
      name.expected("a register, `mem` or the end of the line");
    unsigned number = line.decimal("a register's number", file == 'c' ? 4095 : 31);
    if (file == 'c' && line.rest.starts_with('_')) line.word();
    if (file == 'f') number += riscv::kFirstFloat;
    if (line.skip("p")) {
      line.decimal("a physical register");
      if (!line.skip("0xxxxxxxxx")) line.expected("0xXXXXXXXXXXXXXXXX");
      line.word();
      awaits_results_ = true;
      return await(record, number);
    }
    const Hex value = prefixed(line, "a register's value", kAnyWidth);
    if (file == 'v') return record.vectors.push_back({number, value.bytes()});
    (file == 'c' ? record.csrs : record.results).push_back({number, value.value});
    if (file == 'f' && value.digits.size() % 8 != 0)
      values_.check(line, value, 8 + value.digits.size());
    if (file != 'x') return;
    // CVA6 prints every pc with 16 digits.
    if (names_harts_ == false && values_.are_new() && value.digits.size() == 8 && given_xlen == 0)
      record.xlen = xlen_ = 32;
    values_.check(line, value, record.xlen / 4);
  }

  // After "e": "32 mf2 l4".
  static void read_vector_type(Fields& line, Retirement& record) {
    constexpr unsigned kVl = 0xc20, kVtype = 0xc21;
    const Word width = std::countr_zero(line.decimal("an element's width", 1024) | 1024) - 3;
    line.expect("m");
    const bool is_fraction = line.skip("f");
    const Word group = std::countr_zero(line.decimal("a grouping", 8) | 8);
    line.expect("l");
    record.csrs.push_back({kVl, line.decimal("a vector's length")});
    record.csrs.push_back({kVtype, (width & 7) << 3 | ((is_fraction ? 0 - group : group) & 7)});
  }

  static constexpr unsigned kSc = 3;

  std::optional<bool> names_harts_;
  CoreId core_ = 0;  // of records that name none
  unsigned xlen_ = 0;
  Widths values_;
  Widths addresses_;
  bool pads_names_ = false;  // as in "x 5"
  bool is_cva6_ = false;
  bool awaits_results_ = false;
  bool has_disassembly_ = false;
};

}  // namespace

const Format kSpike = format_of<SpikeTracer>("Spike");

}  // namespace i2e::commits
