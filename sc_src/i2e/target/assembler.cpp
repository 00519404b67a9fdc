#include "i2e/target/assembler.h"

#include <fmt/core.h>

#include <bit>
#include <cstring>
#include <stdexcept>

#include "i2e/check/trace/trace_writer.h"
#include "i2e/program/semantics.h"

namespace i2e::target {
namespace {

using riscv::Encoding;
using riscv::Fields;
using riscv::Form;

const Encoding& encoding_named(std::string_view name) {
  const Encoding* const found = riscv::find_encoding(name);
  if (found == nullptr) throw std::logic_error("no encoding is called " + std::string(name));
  return *found;
}

constexpr std::int32_t low_12(Word value) { return static_cast<std::int64_t>(value << 52) >> 52; }
constexpr std::int32_t high_20(Word value) { return (value - low_12(value)) >> 12 & 0xfffff; }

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
    case Form::plain: break;
  }
  return std::string(name);
}

Assembler::Assembler(unsigned xlen, Addr base) : xlen_(xlen), base_(base), image_{xlen, base} {}

Assembler::Label Assembler::fresh(std::string_view stem) {
  return fmt::format(".L{}{}", stem, ++fresh_labels_);
}

void Assembler::place(const Label& label) {
  image_.labels[label] = next_address();
  text_ += label + ":\n";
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

void Assembler::put(std::uint32_t bits) {
  for (unsigned byte = 0; byte < 4; ++byte) image_.bytes += static_cast<char>(bits >> 8 * byte);
  size_ += 4;
}

void Assembler::emit(std::string_view name, const Fields& fields) {
  const Encoding& encoding = encoding_named(name);
  const std::uint32_t bits = encode(encoding, fields);
  put(bits);
  // Few assemblers know the newest extensions.
  const bool is_new = encoding.extension >= riscv::Extension::zabha;
  const std::string text = instruction_text(encoding, fields);
  text_ += is_new ? fmt::format("  .word {:#010x}  /* {} */\n", bits, text) : "  " + text + '\n';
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

void Assembler::put_with_label(std::string_view name, const Fields& fields, const Label& label,
                               std::int32_t offset) {
  uses_.push_back({size_, label, offset});
  const Encoding& encoding = encoding_named(name);
  put(encode(encoding, fields));
  if (encoding.form != Form::upper)
    text_ += "  " + instruction_text(encoding, fields, label) + '\n';
}

void Assembler::branch(std::string_view name, Reg left, Reg right, const Label& to) {
  put_with_label(name, {.rs1 = left, .rs2 = right}, to);
}

void Assembler::jump(const Label& to, Reg link) { put_with_label("jal", {.rd = link}, to); }

void Assembler::jump_back(Reg link) { emit("jalr", {.rs1 = link}); }

void Assembler::address(Reg rd, const Label& label, std::int32_t offset) {
  put_with_label("auipc", {.rd = rd}, label, offset);
  put(encode(encoding_named("addi"), {.rd = rd, .rs1 = rd}));
  text_ +=
      fmt::format("  lla x{}, {}{}\n", rd, label, offset == 0 ? "" : fmt::format("{:+}", offset));
}

void Assembler::constant(Reg rd, Word value) {
  if (xlen_ == 32) value = to_signed(value, 4);
  const std::int32_t low = low_12(value);
  if (value == static_cast<Word>(low)) return compute_with("addi", rd, 0, low);
  if (value == static_cast<Word>(to_signed(value, 4))) {
    emit("lui", {.rd = rd, .imm = high_20(value)});
    if (low != 0) compute_with(xlen_ == 32 ? "addi" : "addiw", rd, rd, low);
    return;
  }
  const int shift = std::countr_zero(value - low);
  constant(rd, static_cast<std::int64_t>(value - low) >> shift);
  compute_with("slli", rd, rd, shift);
  if (low != 0) compute_with("addi", rd, rd, low);
}

void Assembler::add_constant(Reg rd, Reg base, std::int64_t value, Reg scratch) {
  if (value == low_12(value)) return compute_with("addi", rd, base, low_12(value));
  constant(scratch, value);
  compute("add", rd, base, scratch);
}

void Assembler::word(std::uint32_t value) {
  put(value);
  text_ += fmt::format("  .word {:#x}\n", value);
}

void Assembler::space(std::uint64_t bytes) {
  if (bytes == 0) return;
  if (is_in_file_) image_.bytes.append(bytes, '\0');
  size_ += bytes;
  text_ += fmt::format("  .space {}\n", bytes);
}

void Assembler::align(std::uint64_t bytes) { space(-next_address() % bytes); }

void Assembler::end_file() {
  is_in_file_ = false;
  text_ += "  .bss\n";
}

void Assembler::resolve(const Use& use) {
  const std::int64_t distance = image_.labels.at(use.label) + use.offset - (base_ + use.at);
  const auto patch = [&](std::uint64_t at, std::int64_t imm) {
    std::uint32_t bits = 0;
    std::memcpy(&bits, &image_.bytes[at], 4);
    bits |= encode(*riscv::find_encoding(bits), {.imm = static_cast<std::int32_t>(imm)});
    std::memcpy(&image_.bytes[at], &bits, 4);
  };
  constexpr char kAuipc = 0x17;
  if ((image_.bytes[use.at] & 0x7f) != kAuipc) return patch(use.at, distance);
  patch(use.at, high_20(distance));
  patch(use.at + 4, low_12(distance));
}

Image Assembler::finish() && {
  for (const Use& use : uses_) resolve(use);
  image_.memory_size = size_;
  image_.assembly = std::move(text_);
  return std::move(image_);
}

}  // namespace i2e::target
