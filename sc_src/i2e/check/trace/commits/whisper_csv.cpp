// Whisper's --csvlog. Its first line names the columns.
//
//   pc, inst, modified regs, source operands, memory, inst info, privilege, trap, disassembly,
//   hartid 80000308,552023,,x5;x10;i0,80004000=7,s,m,,sw x5; 0(x10),1

#include <algorithm>

#include "i2e/check/trace/commits/tracer.h"

namespace i2e::commits {
namespace {

enum Column : std::uint8_t {
  kPc,
  kWord,
  kChanges,
  kMemory,
  kPrivilege,
  kTrap,
  kText,
  kHart,
  kOther
};
constexpr std::array kColumnNames = {"pc",        "inst", "modified regs", "memory",
                                     "privilege", "trap", "disassembly",   "hartid"};
constexpr std::array kUsualColumns = {kPc,    kWord,      kChanges, kOther, kMemory,
                                      kOther, kPrivilege, kTrap,    kText,  kHart};

// What is before the pc is noise.
std::string_view last_address(std::string_view text) {
  text = trim(text);
  std::size_t start = text.size();
  while (start != 0 && (is_hex(text[start - 1]) || text[start - 1] == ':')) --start;
  text.remove_prefix(start);
  return text.starts_with(':') ? text.substr(1) : text;
}

// "PC,INSTRUCTION,"
bool starts_record(Fields line) {
  return !last_address(line.cut(',').rest).empty() && !line.rest.empty() && is_hex(line.rest[0]) &&
         !line.hex_digits().digits.empty() && line.skip(",");
}

class WhisperCsvTracer final : public Tracer {
 public:
  static bool owns(Fields line) {
    if (line.has("pc , inst , modified regs")) return true;
    if (!starts_record(line) || std::ranges::count(line.rest, ',') + 1 != std::ssize(kUsualColumns))
      return false;
    for (unsigned column = 0; kUsualColumns[column] != kPrivilege; ++column) line.cut(',');
    return privilege_named(line.cut(',').rest).has_value();
  }

  bool take(Fields line) override {
    if (!starts_record(line)) {
      if (line.has("pc , inst , modified regs")) return read_header(line), true;
      if (line.has(",m,,") || line.has(",s,,") || line.has(",u,,") ||
          (line.lines().unterminated() && is_hex(line.peek())))
        line.refuse("this is a part of a record, whose other part is lost");
      return false;
    }
    if (std::ranges::count(line.rest, ',') + 1 != std::ssize(columns_))
      line.refuse("the line has not as many columns as the first, so the record is damaged");
    std::array<std::string_view, kOther + 1> cells;
    for (const Column column : columns_) cells[column] = line.cut(',').rest;
    const auto cell = [&](Column column) { return Fields(line.lines(), cells[column]); };
    cells[kPc] = last_address(cells[kPc]);
    const Word hart =
        cells[kHart].data() == nullptr ? 0 : cell(kHart).hex("a hart's number", 3).value;
    Retirement& record = start(line, hart, cell(kPc).hex("a pc", kAnyWidth).value,
                               cell(kWord).hex("an instruction", 8).value, 64);
    record.privilege = privilege_named(trim(cells[kPrivilege]));
    record.trapped = !cell(kTrap).at_end();
    record.habits = {.lists_writes = true, .lists_elements = true, .is_physical = true};
    for (Fields changes = cell(kChanges); !changes.at_end();) read_change(changes.cut(';'), record);
    for (Fields accesses = cell(kMemory); !accesses.at_end();)
      read_access(accesses.cut(';'), record);
    if (given_xlen == 0) record.xlen = infer_xlen(record, cell(kText));
    return true;
  }

 private:
  void read_header(Fields line) {
    line.skip_past("pc ,");
    for (columns_ = {kPc}; !line.at_end();) {
      const auto is_named = [cell = line.cut(',')](const char* name) {
        Fields rest = cell;
        return rest.skip(name) && rest.at_end();
      };
      columns_.push_back(
          static_cast<Column>(std::ranges::find_if(kColumnNames, is_named) - kColumnNames.begin()));
    }
  }

  static void read_change(Fields field, Retirement& record) {
    if (field.sees("pc=") || field.sees("ff=")) return;
    const char file = field.peek();
    if (file != 'x' && file != 'f' && file != 'v' && file != 'c') field.expected("a register");
    field.rest.remove_prefix(1);
    const unsigned number = field.decimal("a register's number", file == 'c' ? 4095 : 31);
    field.expect("=");
    const Hex value = field.hex("a register's value", file == 'v' ? kAnyWidth : 16);
    if (!field.at_end()) field.expected("`;` or `,`");
    if (file == 'v') return record.vectors.push_back({number, value.bytes()});
    (file == 'c' ? record.csrs : record.results)
        .push_back({number + (file == 'f' ? riscv::kFirstFloat : 0), value.value});
  }

  // "VIRTUAL:PHYSICAL=DATA", with an "m" before the "=" for an element that is masked off.
  static void read_access(Fields field, Retirement& record) {
    Hex address = field.hex_digits();
    if (field.skip(":")) address = field.hex_digits();
    if (address.digits.empty()) field.expected("an address");
    const bool is_masked = field.skip("m");
    const bool writes = field.skip("=");
    const Word value = writes ? field.hex("a value").value : 0;
    if (!field.at_end()) field.expected("`;` or `,`");
    if (!(writes && is_masked))
      record.accesses.push_back(
          {address.value, writes, static_cast<std::uint8_t>(writes ? 8 : 0), value});
  }

  // No number has leading zeros here. So RV32 shows where RV64 would have extended a sign.
  unsigned infer_xlen(const Retirement& record, Fields text) {
    if (is_rv64_) return 64;
    const unsigned opcode = record.word & 0x7f, width = riscv::field(record.word, 12, 3);
    const bool has_result =
        !record.results.empty() && record.results[0].number < riscv::kFirstFloat;
    const Word result = has_result ? record.results[0].value : 0;
    const bool extends = opcode == 0x37 || (opcode == 0x03 && width < 3) ||
                         (opcode == 0x2f && width == 2) || (record.word & 0xff07f) == 0x13 ||
                         text.sees("c.li") || text.sees("c.lui") || text.sees("c.lw");
    is_rv64_ = result >> 32 != 0 || opcode == 0x1b || opcode == 0x3b || text.sees("c.addiw") ||
               (!is_rv32_ && record.results.size() < 2 &&
                ((opcode | 0x20) == 0x23 || opcode == 0x2f) && width == 3);
    is_rv32_ |= (extends && result >> 31 == 1) || text.sees("c.flw") || text.sees("c.fsw") ||
                equal_ignoring_case(text.word(), "c.jal");
    return is_rv32_ && !is_rv64_ ? 32 : 64;
  }

  std::vector<Column> columns_{kUsualColumns.begin(), kUsualColumns.end()};
  bool is_rv32_ = false;
  bool is_rv64_ = false;
};

}  // namespace

const Format kWhisperCsv = format_of<WhisperCsvTracer>("Whisper's CSV");

}  // namespace i2e::commits
