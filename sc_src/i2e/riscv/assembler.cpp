#include "i2e/riscv/assembler.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <stdexcept>

#include "i2e/base/input_error.h"
#include "i2e/base/ordering_text.h"
#include "i2e/program/semantics.h"

namespace i2e::riscv {
namespace {

const Encoding& encoding_named(std::string_view name) {
  const Encoding* const found = find_encoding(name);
  if (found == nullptr) throw std::logic_error("no encoding is called " + std::string(name));
  return *found;
}

constexpr std::int32_t low_12(Word value) { return static_cast<std::int64_t>(value << 52) >> 52; }
constexpr std::int32_t high_20(Word value) { return (value - low_12(value)) >> 12 & 0xfffff; }

std::string place_text(const std::string& label, std::int32_t offset) {
  return offset == 0 ? label : fmt::format("{}{:+}", label, offset);
}

}  // namespace

std::string instruction_text(const Encoding& encoding, const Fields& f, std::string_view to) {
  const std::string_view name = encoding.name;
  const std::string marks = f.ordering.is_annotated() ? "." + ordering_text(f.ordering) : "";
  switch (encoding.form) {
    case Form::registers: return fmt::format("{} x{}, x{}, x{}", name, f.rd, f.rs1, f.rs2);
    case Form::immediate: return fmt::format("{} x{}, x{}, {}", name, f.rd, f.rs1, f.imm);
    case Form::upper: return fmt::format("{} x{}, {:#x}", name, f.rd, f.imm);
    case Form::branch: return fmt::format("{} x{}, x{}, {}", name, f.rs1, f.rs2, to);
    case Form::jal: return fmt::format("{} x{}, {}", name, f.rd, to);
    case Form::jalr:
    case Form::load: return fmt::format("{} x{}, {}(x{})", name, f.rd, f.imm, f.rs1);
    case Form::store: return fmt::format("{} x{}, {}(x{})", name, f.rs2, f.imm, f.rs1);
    case Form::load_float: return fmt::format("{} f{}, {}(x{})", name, f.rd, f.imm, f.rs1);
    case Form::store_float: return fmt::format("{} f{}, {}(x{})", name, f.rs2, f.imm, f.rs1);
    case Form::load_acquire:
      return fmt::format("{}{} x{}, (x{})", name, f.ordering.release ? "rl" : "", f.rd, f.rs1);
    case Form::store_release:
      return fmt::format("{}{} x{}, (x{})", name.substr(0, 2), f.ordering.acquire ? ".aqrl" : ".rl",
                         f.rs2, f.rs1);
    case Form::lr: return fmt::format("{}{} x{}, (x{})", name, marks, f.rd, f.rs1);
    case Form::sc:
    case Form::amo:
    case Form::cas: return fmt::format("{}{} x{}, x{}, (x{})", name, marks, f.rd, f.rs2, f.rs1);
    case Form::fence: return (f.ordering.tso ? "fence." : "fence ") + ordering_text(f.ordering);
    case Form::csr:
      return fmt::format("{} x{}, {:#x}, {}{}", name, f.rd, f.imm, name.ends_with('i') ? "" : "x",
                         f.rs1);
    case Form::block: return fmt::format("{} (x{})", name, f.rs1);
    case Form::pages: return fmt::format("{} x{}, x{}", name, f.rs1, f.rs2);
    case Form::plain: break;
  }
  return std::string(name);
}

Assembler::Assembler(unsigned xlen, Addr base) : xlen_(xlen), base_(base), image_{xlen, base} {}

Assembler::Label Assembler::fresh(std::string_view stem) {
  return fmt::format(".L{}{}", stem, ++fresh_labels_);
}

void Assembler::place(const Label& label) {
  if (!image_.labels.emplace(label, next_address()).second)
    throw InputError(fmt::format("the label `{}` is there twice", label));
  list(label + ":\n");
}

void Assembler::place_global(const Label& label) {
  text_ += fmt::format("  .globl {}\n", label);
  place(label);
}

Assembler::Label Assembler::here(std::string_view stem) {
  Label label = fresh(stem);
  place(label);
  return label;
}

void Assembler::comment(std::string_view text) {
  // A preprocessor would take `# if` for its own.
  text_ += "/* ";
  for (const char c : text) text_ += c < ' ' || c > '~' || c == '*' ? '?' : c;
  text_ += " */\n";
}

void Assembler::list(std::string_view text) {
  if (file_ == nullptr) text_ += text;
}

void Assembler::follow_source(const std::string& file, unsigned line) {
  if (file_ == nullptr) source_start_ = size_;
  file_ = &file;
  line_ = line;
}

void Assembler::end_source() {
  if (file_ == nullptr) return;
  if (size_ % 4 != 0) throw InputError(*file_, line_, "the text must end at a multiple of 4 bytes");
  // Those of this text are the last, and the only ones whose distance cannot grow.
  for (auto use = uses_.rbegin(); use != uses_.rend() && use->at >= source_start_; ++use) {
    const auto label = image_.labels.find(use->label);
    if (label == image_.labels.end() || label->second < base_ + source_start_) continue;
    try {
      resolve(*use);
    } catch (const std::out_of_range&) {
      throw InputError(use->file, use->line, "its label is out of reach");
    }
  }
  file_ = nullptr;
}

void Assembler::put(Word bits, unsigned size) {
  for (unsigned byte = 0; byte < size; ++byte) image_.bytes += static_cast<char>(bits >> 8 * byte);
  size_ += size;
}

void Assembler::emit(std::string_view name, const Fields& fields) {
  const Encoding& encoding = encoding_named(name);
  const std::uint32_t bits = encode(encoding, fields);
  if (file_ != nullptr) return put(bits);
  // So that any assembler takes the text as RV32IMA or RV64IMA.
  const std::string text = instruction_text(encoding, fields);
  if (encoding.extension > Extension::a && encoding.extension != Extension::zicsr)
    return emit_bits(bits, text);
  put(bits);
  list("  " + text + '\n');
}

void Assembler::emit_bits(std::uint32_t bits, std::string_view text) {
  const bool is_short = (bits & 3) != 3;
  put(bits, is_short ? 2 : 4);
  list(is_short ? fmt::format("  .2byte {:#06x}  /* {} */\n", bits, text)
                : fmt::format("  .word {:#010x}  /* {} */\n", bits, text));
}

void Assembler::compute(std::string_view name, Reg rd, Reg left, Reg right) {
  emit(name, {.rd = rd, .rs1 = left, .rs2 = right});
}

void Assembler::compute_with(std::string_view name, Reg rd, Reg left, std::int32_t right) {
  emit(name, {.rd = rd, .rs1 = left, .imm = right});
}

void Assembler::load(Reg rd, std::int32_t offset, Reg base, unsigned size) {
  compute_with(std::string{'l', "bhwd"[std::countr_zero(size != 0 ? size : xlen_ / 8)]}, rd, base,
               offset);
}

void Assembler::store(Reg data, std::int32_t offset, Reg base, unsigned size) {
  emit(std::string{'s', "bhwd"[std::countr_zero(size != 0 ? size : xlen_ / 8)]},
       {.rs1 = base, .rs2 = data, .imm = offset});
}

void Assembler::fence(std::uint8_t pred, std::uint8_t succ) {
  emit("fence", {.ordering = {pred, succ}});
}

void Assembler::note_use(const Label& label, std::int32_t offset) {
  uses_.push_back({size_, label, offset, file_ != nullptr ? *file_ : "", line_});
}

void Assembler::emit_to(std::string_view name, const Fields& fields, const Label& to,
                        std::int32_t offset) {
  note_use(to, offset);
  const Encoding& encoding = encoding_named(name);
  put(encode(encoding, fields));
  if (file_ == nullptr)
    list("  " + instruction_text(encoding, fields, place_text(to, offset)) + '\n');
}

void Assembler::emit_far(std::string_view name, Reg rd, Reg scratch, const Label& to,
                         std::int32_t offset) {
  note_use(to, offset);
  put(encode(encoding_named("auipc"), {.rd = scratch}));
  put(encode(encoding_named(name), {.rd = rd, .rs1 = scratch}));
}

void Assembler::branch(std::string_view name, Reg left, Reg right, const Label& to) {
  emit_to(name, {.rs1 = left, .rs2 = right}, to);
}

void Assembler::jump(const Label& to, Reg link) { emit_to("jal", {.rd = link}, to); }

void Assembler::address(Reg rd, const Label& label, std::int32_t offset) {
  emit_far("addi", rd, rd, label, offset);
  list(fmt::format("  lla x{}, {}\n", rd, place_text(label, offset)));
}

void Assembler::constant(Reg rd, Word value) {
  if (xlen_ == 32) value = to_signed(value, 4);
  if (value == static_cast<Word>(low_12(value))) return compute_with("addi", rd, 0, low_12(value));
  wide_constant(rd, value);
}

// With the very instructions of GNU as.
void Assembler::wide_constant(Reg rd, Word value) {
  const std::int32_t low = low_12(value);
  if (value == static_cast<Word>(to_signed(value, 4))) {
    const bool has_upper = value != static_cast<Word>(low);
    if (has_upper) emit("lui", {.rd = rd, .imm = high_20(value)});
    if (low != 0) compute_with(xlen_ == 32 ? "addi" : "addiw", rd, has_upper ? rd : 0, low);
    return;
  }
  const int shift = std::countr_zero(value - low);
  wide_constant(rd, static_cast<std::int64_t>(value - low) >> shift);
  compute_with("slli", rd, rd, shift);
  if (low != 0) compute_with("addi", rd, rd, low);
}

void Assembler::add_constant(Reg rd, Reg base, std::int64_t value, Reg scratch) {
  if (value == low_12(value)) return compute_with("addi", rd, base, low_12(value));
  constant(scratch, value);
  compute("add", rd, base, scratch);
}

void Assembler::data(Word value, unsigned size) {
  put(value, size);
  list(fmt::format("  .{} {:#x}\n", size == 1 ? "byte" : fmt::format("{}byte", size), value));
}

void Assembler::space(std::uint64_t bytes) {
  if (bytes == 0) return;
  if (is_in_file_) image_.bytes.append(bytes, '\0');
  size_ += bytes;
  list(fmt::format("  .space {}\n", bytes));
}

void Assembler::align(std::uint64_t bytes) { space(-next_address() % bytes); }

void Assembler::align_code(std::uint64_t bytes) {
  constexpr std::uint32_t kShortNop = 1;
  alignment_ = std::max(alignment_, bytes);
  if (bytes > 1 && next_address() % 2 != 0) put(0, 1);
  if (bytes > 2 && next_address() % 4 != 0) put(kShortNop, 2);
  while (next_address() % bytes != 0) put(encode(encoding_named("addi"), {}));
  list(fmt::format("  .balign {}\n", bytes));
}

void Assembler::end_file() {
  // GNU as pads a section to its largest alignment.
  align(alignment_);
  is_in_file_ = false;
  text_ += "  .bss\n";
}

void Assembler::resolve(const Use& use) {
  const auto label = image_.labels.find(use.label);
  if (label == image_.labels.end()) {
    const bool is_numbered = use.label.contains(':');
    const Label name = is_numbered ? use.label.substr(2, use.label.find(':') - 2) : use.label;
    throw InputError(use.file, use.line, fmt::format("the label `{}` is missing", name));
  }
  const std::int64_t distance = label->second + use.offset - (base_ + use.at);
  const auto patch = [&](std::uint64_t at, std::int64_t imm) {
    std::uint32_t bits = 0;
    std::memcpy(&bits, &image_.bytes[at], 4);
    bits |= encode(*find_encoding(bits), {.imm = static_cast<std::int32_t>(imm)});
    std::memcpy(&image_.bytes[at], &bits, 4);
  };
  constexpr char kAuipc = 0x17;
  if ((image_.bytes[use.at] & 0x7f) != kAuipc) return patch(use.at, distance);
  patch(use.at, high_20(distance));
  patch(use.at + 4, low_12(distance));
}

Assembled Assembler::finish() && {
  for (const Use& use : uses_) resolve(use);
  image_.memory_size = size_;
  image_.assembly = std::move(text_);
  return std::move(image_);
}

}  // namespace i2e::riscv
