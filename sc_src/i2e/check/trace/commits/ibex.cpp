// Ibex's tracer: time, cycle, pc, instruction, its disassembly, and what it read and wrote.
//
//   130  61  00100150  00052303  lw  x6,0(x10)  x10:0x00004000  x6=0x00000007 PA:0x00004000
//   load:0x00000007

#include <algorithm>

#include "i2e/check/trace/commits/tracer.h"

namespace i2e::commits {
namespace {

struct Columns {
  Word time = 0;
  Addr pc = 0;
  std::uint32_t word = 0;
};

bool is_hex_word(std::string_view word) {
  return (word.size() == 4 || word.size() == 8) && std::ranges::all_of(word, is_hex);
}

// Leaves the line at the disassembly.
std::optional<Columns> find_columns(Fields& line) {
  std::array<std::string_view, 5> last;  // time, its unit or the time, cycle, pc, instruction
  while (!line.at_end()) {
    std::shift_left(last.begin(), last.end(), 1);
    last[4] = line.word();
    if (last[1].empty() || last[3].size() != 8 || !is_hex_word(last[4]) || !is_hex_word(last[3]) ||
        !std::ranges::all_of(last[2], is_digit) || is_hex_word(Fields(line).word()))
      continue;
    // Bytes from the console may come straight before the time.
    std::string_view time = std::ranges::any_of(last[1], is_digit) ? last[1] : last[0];
    time.remove_prefix(std::ranges::find_if(time, is_digit) - time.begin());
    const auto fields = [&](std::string_view text) { return Fields(line.lines(), text); };
    if (time.empty() || time.size() > 19) continue;
    return Columns{fields(time).decimal("a time"), fields(last[3]).hex_digits().value,
                   static_cast<std::uint32_t>(fields(last[4]).hex_digits().value)};
  }
  return std::nullopt;
}

class IbexTracer final : public Tracer {
 public:
  static bool owns(Fields line) {
    return line.has("time cycle pc insn decoded") ||
           (find_columns(line) && (line.has(":0x") || line.has("=0x")));
  }

  bool take(Fields line) override {
    const Fields whole = line;
    const std::optional<Columns> columns = find_columns(line);
    if (!columns) {
      if (whole.has("pa:0x") || whole.has("store:0x") ||
          (whole.lines().unterminated() && is_digit(Fields(whole).peek())))
        whole.refuse("this is a part of a record, whose other part is lost");
      return false;
    }
    Retirement& record = start(line, 0, columns->pc, columns->word, 32);
    record.time = columns->time;
    record.habits = {.is_physical = true};
    record.privilege = riscv::kMachineMode;  // it has no translation in any mode
    record.trapped = line.skip("-->");
    record.follows_trap = line.skip("==>");
    if (line.at_end()) line.expected("the disassembly");
    const riscv::Decoded decoded = riscv::decode(record.word, {32});
    const bool stores = decoded.kind != EventKind::load && decoded.kind != EventKind::lr;
    // The rest of the line is the compressed instruction that this one is a step of.
    while (!line.at_end() && !line.sees("expand_insn"))
      read_effect(Fields(line.lines(), line.word()), record, stores);
    if (record.trapped) record.sources.clear();
    if (!record.trapped && decoded.size != 0 && record.accesses.empty() &&
        decoded.kind != EventKind::sc)
      line.refuse("the line lacks `PA:`");
    // A load that faults writes x0, in versions that do not mark a trap.
    record.lacks_result = record.result_in(0).has_value();
    return true;
  }

 private:
  static void read_effect(Fields field, Retirement& record, bool stores) {
    const auto value = [&field](const char* what) {
      if (field.rest.size() < 10)
        field.refuse("a number has fewer than 8 digits, so the record is damaged");
      if (field.sees("0x?"))
        field.rest.remove_prefix(std::min(field.rest.find_first_not_of('?', 2), field.rest.size()));
      return field.hex(what, 8).value;
    };
    if (field.skip("pa:")) return record.accesses.push_back({value("an address")});
    // Older versions print both for any access.
    if (const bool writes = field.skip("store:"); writes || field.skip("load:")) {
      if (record.accesses.empty()) field.refuse("the line lacks `PA:`");
      const riscv::ShownAccess access = {record.accesses[0].address, writes, 4, value("a value")};
      if (writes == stores) record.accesses.push_back(access);
      return;
    }
    Fields after = field;
    if (!after.skip("x") || after.digits().empty() || (after.peek() != ':' && after.peek() != '='))
      return;
    field.skip("x");
    const unsigned number = field.decimal("a register's number", 31);
    const bool is_source = field.skip(":") || !field.skip("=");
    (is_source ? record.sources : record.results).push_back({number, value("a register's value")});
  }
};

}  // namespace

const Format kIbex = format_of<IbexTracer>("Ibex");

}  // namespace i2e::commits
