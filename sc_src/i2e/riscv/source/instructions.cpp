#include "i2e/riscv/source/instructions.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <optional>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/program/riscv_registers.h"

namespace i2e::riscv {
namespace {

// In `meaning`, a digit after $ is an operand.
struct Pseudo {
  std::string_view name;
  unsigned operands;
  std::string_view meaning;
};

constexpr auto kPseudos = std::to_array<Pseudo>({
    {"nop", 0, "addi x0,x0,0"},
    {"mv", 2, "addi $0,$1,0"},
    {"not", 2, "xori $0,$1,-1"},
    {"neg", 2, "sub $0,x0,$1"},
    {"negw", 2, "subw $0,x0,$1"},
    {"sext.w", 2, "addiw $0,$1,0"},
    {"seqz", 2, "sltiu $0,$1,1"},
    {"snez", 2, "sltu $0,x0,$1"},
    {"sltz", 2, "slt $0,$1,x0"},
    {"sgtz", 2, "slt $0,x0,$1"},
    {"beqz", 2, "beq $0,x0,$1"},
    {"bnez", 2, "bne $0,x0,$1"},
    {"blez", 2, "bge x0,$0,$1"},
    {"bgez", 2, "bge $0,x0,$1"},
    {"bltz", 2, "blt $0,x0,$1"},
    {"bgtz", 2, "blt x0,$0,$1"},
    {"bgt", 3, "blt $1,$0,$2"},
    {"ble", 3, "bge $1,$0,$2"},
    {"bgtu", 3, "bltu $1,$0,$2"},
    {"bleu", 3, "bgeu $1,$0,$2"},
    {"j", 1, "jal x0,$0"},
    {"jal", 1, "jal x1,$0"},
    {"jr", 1, "jalr x0,0($0)"},
    {"jalr", 1, "jalr x1,0($0)"},
    {"jalr", 3, "jalr $0,$2($1)"},
    {"ret", 0, "jalr x0,0(x1)"},
    {"la", 2, "lla $0,$1"},
    {"fence", 0, "fence iorw,iorw"},
    {"csrr", 2, "csrrs $0,$1,x0"},
    {"csrw", 2, "csrrw x0,$0,$1"},
    {"csrs", 2, "csrrs x0,$0,$1"},
    {"csrc", 2, "csrrc x0,$0,$1"},
    {"csrwi", 2, "csrrwi x0,$0,$1"},
    {"csrsi", 2, "csrrsi x0,$0,$1"},
    {"csrci", 2, "csrrci x0,$0,$1"},
    {"rdcycle", 1, "csrr $0,cycle"},
    {"sfence.vma", 0, "sfence.vma x0,x0"},
    {"sfence.vma", 1, "sfence.vma $0,x0"},
});

constexpr auto kCsrs = std::to_array<std::pair<std::string_view, std::int32_t>>({
    {"fflags", 0x001},     {"frm", 0x002},       {"fcsr", 0x003},          {"sstatus", 0x100},
    {"sie", 0x104},        {"stvec", 0x105},     {"scounteren", 0x106},    {"senvcfg", 0x10a},
    {"sscratch", 0x140},   {"sepc", 0x141},      {"scause", 0x142},        {"stval", 0x143},
    {"sip", 0x144},        {"satp", 0x180},      {"mstatus", 0x300},       {"misa", 0x301},
    {"medeleg", 0x302},    {"mideleg", 0x303},   {"mie", 0x304},           {"mtvec", 0x305},
    {"mcounteren", 0x306}, {"menvcfg", 0x30a},   {"mcountinhibit", 0x320}, {"mscratch", 0x340},
    {"mepc", 0x341},       {"mcause", 0x342},    {"mtval", 0x343},         {"mip", 0x344},
    {"mcycle", 0xb00},     {"minstret", 0xb02},  {"cycle", 0xc00},         {"time", 0xc01},
    {"instret", 0xc02},    {"mvendorid", 0xf11}, {"marchid", 0xf12},       {"mimpid", 0xf13},
    {"mhartid", 0xf14},
});

// The N of a name such as "x12", if it is below `count`.
std::optional<unsigned> number_after(std::string_view stem, std::string_view name, unsigned count) {
  if (!name.starts_with(stem)) return std::nullopt;
  const char* const end = name.data() + name.size();
  unsigned number = 0;
  const auto read = std::from_chars(name.data() + stem.size(), end, number);
  if (read.ec != std::errc() || read.ptr != end || number >= count) return std::nullopt;
  return number;
}

std::optional<unsigned> find_register(std::string_view name) {
  const auto* const found = std::ranges::find(kAbiNames, name == "fp" ? "s0" : name);
  return found != std::end(kAbiNames) ? found - kAbiNames : number_after("x", name, 32);
}

Reg register_named(std::string_view name) {
  if (const auto number = find_register(name)) return *number;
  throw InputError(fmt::format("`{}` is no register", name));
}

std::uint8_t fence_set(std::string_view letters) {
  std::uint8_t set = 0;
  std::string_view rest = letters;
  for (const char letter : std::string_view("iorw")) {
    const bool is_there = rest.starts_with(letter);
    set = 2 * set + (is_there ? 1 : 0);
    rest.remove_prefix(is_there ? 1 : 0);
  }
  if (set == 0 || !rest.empty())
    throw InputError(fmt::format("`{}` is no part of `iorw`, in that order", letters));
  return set;
}

constexpr unsigned operands_of(Form form) {
  switch (form) {
    case Form::plain: return 0;
    case Form::block: return 1;
    case Form::registers:
    case Form::immediate:
    case Form::branch:
    case Form::sc:
    case Form::amo:
    case Form::cas:
    case Form::csr: return 3;
    default: return 2;
  }
}

class InstructionReader {
 public:
  InstructionReader(Assembler& out, const Statement& statement, const Constants& constants,
                    const LabelFinder& label_of)
      : out_(out),
        constants_(constants),
        label_of_(label_of),
        name_(lower(statement.name())),
        operands_(statement.operands()) {}

  void run() {
    for (const Pseudo& pseudo : kPseudos) {
      if (pseudo.name == name_ && pseudo.operands == operands_.size())
        return expand(pseudo.meaning);
    }
    if (name_ == "li") return require(2), load_constant();
    if (name_ == "lla") return require(2), reach("addi", reg(0), reg(0));
    if (name_ == "call") return require(1), reach("jalr", 1, 1);
    if (name_ == "tail") return require(1), reach("jalr", 0, 6);
    if (name_ == "fence.tso")
      return require(0),
             out_.emit("fence",
                       {.ordering = {.pred = Ordering::kRW, .succ = Ordering::kRW, .tso = true}});
    const Encoding& encoding = take_encoding();
    require(operands_of(encoding.form));
    read_fields(encoding);
    if (encoding.form == Form::branch || encoding.form == Form::jal) {
      const auto [label, offset] = place();
      return out_.emit_to(encoding.name, fields_, label, offset);
    }
    out_.emit(encoding.name, fields_);
  }

 private:
  void expand(std::string_view meaning) {
    std::string text;
    for (std::size_t at = 0; at < meaning.size(); ++at)
      text += meaning[at] == '$' ? operands_[meaning[++at] - '0'] : meaning.substr(at, 1);
    assemble_instruction(out_, {text}, constants_, label_of_);
  }

  void require(unsigned count) const {
    if (operands_.size() == count) return;
    throw InputError(fmt::format("`{}` takes {} operands, not {}", name_, count, operands_.size()));
  }

  Reg reg(unsigned index) const { return register_named(operands_[index]); }

  // As GNU as does, it takes `add` with a constant for `addi`.
  const Encoding& take_encoding() {
    std::string name = name_;
    if (name.starts_with("amo") || name.starts_with("lr.") || name.starts_with("sc.")) {
      fields_.ordering = {.acquire = name.ends_with(".aq") || name.ends_with(".aqrl"),
                          .release = name.ends_with(".rl") || name.ends_with(".aqrl")};
      if (fields_.ordering.is_annotated()) name.erase(name.rfind('.'));
    }
    const Encoding* found = find_encoding(name);
    if (found != nullptr && (found->form == Form::registers || found->form == Form::csr) &&
        operands_.size() == 3 && !find_register(operands_[2])) {
      const bool is_word = found->form == Form::registers && name.ends_with('w');
      name.insert(name.size() - (is_word || name == "sltu" ? 1 : 0), "i");
      if (const Encoding* const other = find_encoding(name)) found = other;
    }
    if (found == nullptr || found->form == Form::load_float || found->form == Form::store_float) {
      const auto* const pseudo = std::ranges::find(kPseudos, name_, &Pseudo::name);
      if (pseudo != kPseudos.end()) require(pseudo->operands);
      throw InputError(fmt::format("unknown instruction `{}`; give its bits with .word", name_));
    }
    if (found->needs_rv64 && out_.xlen() == 32)
      throw InputError(fmt::format("`{}` is no instruction of RV32", name_));
    return *found;
  }

  void read_fields(const Encoding& encoding) {
    switch (encoding.form) {
      case Form::registers: fields_ = {reg(0), reg(1), reg(2)}; return;
      case Form::immediate:
        fields_ = {reg(0), reg(1)};
        return take_immediate(encoding, operands_[2]);
      case Form::upper: fields_.rd = reg(0); return take_immediate(encoding, operands_[1]);
      case Form::branch: fields_ = {0, reg(0), reg(1)}; return;
      case Form::jal: fields_.rd = reg(0); return;
      case Form::store:
      case Form::store_release: fields_.rs2 = reg(0); return take_address(encoding);
      case Form::sc:
      case Form::amo:
      case Form::cas: fields_.rs2 = reg(1); [[fallthrough]];
      default: fields_.rd = reg(0); return take_address(encoding);
      case Form::fence:
        fields_.ordering = {fence_set(operands_[0]), fence_set(operands_[1])};
        return;
      case Form::csr: return take_csr(encoding);
      case Form::block: return take_address(encoding);
      case Form::pages: fields_ = {0, reg(0), reg(1)}; return;
      case Form::plain: return;
    }
  }

  // On RV32, 0xffffffff is -1.
  std::int64_t value_of(std::string_view text) const {
    const std::int64_t value = evaluate(text, constants_);
    return out_.xlen() == 32 && value >> 32 == 0 ? static_cast<std::int32_t>(value) : value;
  }

  void take_immediate(const Encoding& encoding, std::string_view text) {
    const std::int64_t value = value_of(text);
    const bool is_shift = encoding.form == Form::immediate && !fits(encoding, -1);
    if (!fits(encoding, value) || (is_shift && value >= out_.xlen()))
      throw InputError(fmt::format("{} does not fit `{}`", value, name_));
    fields_.imm = static_cast<std::int32_t>(value);
  }

  void take_address(const Encoding& encoding) {
    const std::string_view text = operands_.back();
    if (encoding.form == Form::jalr && find_register(text)) return void(fields_.rs1 = reg(1));
    const std::size_t open = text.rfind('(');
    if (open == std::string_view::npos || !text.ends_with(')'))
      throw InputError(fmt::format("expected an address such as 8(t0), not `{}`", text));
    fields_.rs1 = register_named(trim(text.substr(open + 1, text.size() - open - 2)));
    if (open != 0) take_immediate(encoding, text.substr(0, open));
  }

  void take_csr(const Encoding& encoding) {
    constexpr unsigned kPmpConfig = 0x3a0, kPmpAddress = 0x3b0;
    const std::string_view csr = operands_[1];
    const auto* const named = std::ranges::find(kCsrs, csr, &decltype(kCsrs)::value_type::first);
    if (named != kCsrs.end()) {
      fields_.imm = named->second;
    } else if (const auto config = number_after("pmpcfg", csr, 16)) {
      fields_.imm = static_cast<std::int32_t>(kPmpConfig + *config);
    } else if (const auto address = number_after("pmpaddr", csr, 64)) {
      fields_.imm = static_cast<std::int32_t>(kPmpAddress + *address);
    } else if (!csr.empty() && is_letter(csr[0]) && word_length(csr) == csr.size() &&
               !constants_.contains(csr)) {
      throw InputError(fmt::format("unknown CSR `{}`; give its number", csr));
    } else {
      take_immediate(encoding, csr);
    }
    fields_.rd = reg(0);
    const Word source = encoding.name.ends_with('i') ? value_of(operands_[2]) : reg(2);
    if (source >= 32) throw InputError(fmt::format("`{}` takes a register, or 0 to 31", name_));
    fields_.rs1 = source;
  }

  void load_constant() {
    const std::int64_t value = value_of(operands_[1]);
    if (out_.xlen() == 32 && value != static_cast<std::int32_t>(value))
      throw InputError(fmt::format("{:#x} does not fit 32 bits", value));
    out_.constant(reg(0), value);
  }

  // The last operand, as a label and an offset.
  std::pair<Assembler::Label, std::int32_t> place() const {
    const std::string_view text = operands_.back();
    const std::string_view name = text.substr(0, word_length(text));
    const std::string_view rest = trim(text.substr(name.size()));
    if (name.empty() || constants_.contains(name) ||
        (!rest.empty() && rest[0] != '+' && rest[0] != '-'))
      throw InputError(fmt::format("expected a label, not `{}`", text));
    const std::int64_t offset = rest.empty() ? 0 : evaluate(rest, constants_);
    if (offset != static_cast<std::int32_t>(offset))
      throw InputError(fmt::format("`{}` is out of reach", text));
    return {label_of_(name), offset};
  }

  void reach(std::string_view second, Reg rd, Reg scratch) {
    const auto [label, offset] = place();
    out_.emit_far(second, rd, scratch, label, offset);
  }

  Assembler& out_;
  const Constants& constants_;
  const LabelFinder& label_of_;
  std::string name_;
  Operands operands_;
  Fields fields_;
};

}  // namespace

void assemble_instruction(Assembler& out, const Statement& statement, const Constants& constants,
                          const LabelFinder& label_of) {
  InstructionReader(out, statement, constants, label_of).run();
}

}  // namespace i2e::riscv
