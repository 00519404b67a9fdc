#include "i2e/program/reader/thread_builder.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/program/semantics.h"

namespace i2e::reader {
namespace {

constexpr std::size_t kMaxInstructions = kCodeBytesPerThread / 4 - 1;
constexpr std::size_t kMaxSourceBytes = 120;

constexpr std::uint64_t bit_of(Reg reg) { return std::uint64_t{1} << reg; }

}  // namespace

ThreadBuilder::ThreadBuilder(const Scanner& scanner, CoreId core, Reg first_free)
    : scanner_(scanner), core_(core), first_free_(first_free) {
  // Enough for most tests, so that nothing grows.
  constexpr std::size_t kUsual = 12;
  thread_.code.reserve(kUsual);
  thread_.source.reserve(kUsual);
  places_.reserve(kUsual);
  thread_.registers.reserve(kUsual + 4);
  thread_.register_names.reserve(kUsual + 4);
  fixed_register(0, "zero");
}

Reg ThreadBuilder::fixed_register(Reg reg, std::string_view name) {
  if (reg >= thread_.registers.size()) {
    thread_.registers.resize(reg + 1);
    thread_.register_names.resize(reg + 1);
  }
  if (thread_.register_names[reg].empty()) thread_.register_names[reg] = name;
  return reg;
}

std::optional<Reg> ThreadBuilder::find_register(std::string_view name) const {
  for (std::size_t reg = first_free_; reg < thread_.registers.size(); ++reg) {
    if (thread_.register_names[reg] == name) return reg;
  }
  return std::nullopt;
}

Reg ThreadBuilder::named_register(std::string_view name) {
  if (const auto reg = find_register(name)) return *reg;
  const std::size_t reg = std::max<std::size_t>(thread_.registers.size(), first_free_);
  if (reg == kMaxRegisters) {
    scanner_.fail(scanner_.here(),
                  fmt::format("P{} is over the limit of {} registers", core_, kMaxRegisters));
  }
  return fixed_register(reg, name);
}

Reg ThreadBuilder::hidden_register(std::string_view name) {
  const Reg reg = named_register(name);
  hidden_ |= bit_of(reg);
  return reg;
}

Reg ThreadBuilder::temporary() {
  const Reg reg = hidden_register("$t" + std::to_string(temporaries_++));
  transient_ |= bit_of(reg);
  return reg;
}

void ThreadBuilder::initialize(Reg reg, Word value) {
  thread_.registers[reg] = value;
  initialized_ |= bit_of(reg);
}

void ThreadBuilder::define_label(std::string_view name) {
  if (!labels_.insert({{name, is_digit(name[0]) ? name.data() : nullptr}, next_pc()}).second) {
    scanner_.fail_naming(fmt::format("P{} already has the label", core_), name);
  }
}

void ThreadBuilder::end_source(std::string_view text) {
  if (thread_.code.size() > kMaxInstructions) {
    scanner_.fail(text.data(),
                  fmt::format("P{} is over the limit of {} instructions", core_, kMaxInstructions));
  }
  const std::uint32_t line = scanner_.line_of(text.data());
  text = text.substr(0, std::min(text.find('\n'), kMaxSourceBytes));
  while (places_.size() < thread_.code.size()) {
    places_.push_back(text.data());
    thread_.source.push_back({line, std::string(text)});
  }
}

Instruction& ThreadBuilder::emit(const Instruction& instruction) {
  return thread_.code.emplace_back(instruction);
}

Instruction& ThreadBuilder::compute(Op op, Reg rd, Operand left, Operand right, std::uint8_t size) {
  Instruction& ins = access(Kind::nm, size, rd, left, right);
  ins.op = op;
  return ins;
}

Operand ThreadBuilder::value_of(Op op, Operand left, Operand right, std::uint8_t size) {
  return {compute(op, temporary(), left, right, size).rd};
}

Instruction& ThreadBuilder::access(Kind kind, std::uint8_t size, Reg rd, Operand address,
                                   Operand data) {
  return emit(make_access(kind, size, rd, address, data));
}

void ThreadBuilder::fence(bool after_writes, bool before_reads) {
  if (after_writes) commit(!before_reads);
  if (before_reads) reconcile();
}

void ThreadBuilder::fence(Ordering sets) {
  const Pc first = next_pc();
  if (sets.tso) {
    fence(false, true);
    fence(true, false);
  } else {
    fence((sets.pred & (Ordering::kW | Ordering::kO)) != 0,
          (sets.succ & (Ordering::kR | Ordering::kI)) != 0);
  }
  if (next_pc() == first) emit({});
  thread_.code[first].ordering = sets;
  mark_lowered(first);
}

// An atomic acts on memory itself, so it needs no fence against its own buffers.
void ThreadBuilder::ordered(const Instruction& access, Ordering ordering) {
  const Pc first = next_pc();
  if (ordering.release) {
    is_atomic(access.kind) ? commit() : fence(true, access.kind == Kind::load);
  }
  emit(access).ordering = ordering;
  if (ordering.acquire) fence(access.kind == Kind::store, true);
  mark_lowered(first);
}

void ThreadBuilder::mark_lowered(Pc first) {
  for (Pc pc = first; pc < next_pc(); ++pc) {
    thread_.code[pc].ordering.lowered = !is_access(thread_.code[pc].kind);
  }
}

void ThreadBuilder::note_unknown_annotation(std::string_view name) {
  if (unknown_annotation_.empty()) unknown_annotation_ = name;
}

void ThreadBuilder::branch(Op op, Operand left, Operand right, std::string_view label) {
  jumps_.push_back({next_pc(), label});
  compute(op, 0, left, right).flow = Flow::branch;
}

void ThreadBuilder::jump(Reg link, std::string_view label) {
  jumps_.push_back({next_pc(), label});
  emit({.flow = Flow::jump, .rd = link});
}

void ThreadBuilder::jump_indirect(Reg link, Operand target) {
  compute(Op::add, link, target, {}).flow = Flow::indirect;
}

void ThreadBuilder::return_through(Reg link) {
  return_link_ = link;
  jump_indirect(0, {link});
}

void ThreadBuilder::load_address(Reg rd, std::string_view symbol) {
  addresses_.push_back({next_pc(), symbol});
  emit({.rd = rd});
}

Addr ThreadBuilder::next_code_address() const { return code_address(core_, next_pc()); }

void ThreadBuilder::route_from(Pc first, Route route) {
  for (Pc pc = first; pc < next_pc(); ++pc) thread_.code[pc].route = route;
}

std::optional<Word> ThreadBuilder::constant_just_put_in(Reg reg) const {
  if (reg == 0) return 0;
  if (thread_.code.empty()) return std::nullopt;
  const Instruction& last = thread_.code.back();
  const bool is_li = last.kind == Kind::nm && last.op == Op::add && last.rd == reg &&
                     last.rs1 == 0 && last.rs2 == 0;
  return is_li ? std::optional(last.imm1 + last.imm2) : std::nullopt;
}

Pc ThreadBuilder::label_pc(std::string_view name) const {
  if (name == kEndLabel) return next_pc();
  auto label = labels_.find({name, nullptr});
  if (is_digit(name[0])) {
    const std::string_view number = name.substr(0, name.size() - 1);
    label = labels_.lower_bound({number, name.data()});
    if (name.back() == 'b') label = label == labels_.begin() ? labels_.end() : std::prev(label);
    if (label != labels_.end() && label->first.first != number) label = labels_.end();
  }
  if (label == labels_.end()) scanner_.fail_naming(fmt::format("P{} has no label", core_), name);
  return label->second;
}

Addr ThreadBuilder::label_address(std::string_view name, CodeLabels& used_labels) const {
  const Addr address = code_address(core_, label_pc(name));
  used_labels.emplace(address, fmt::format("P{}:{}", core_, name));
  return address;
}

void ThreadBuilder::link(Variables& variables, CodeLabels& used_labels) {
  for (const auto& [pc, label] : jumps_) thread_.code[pc].target = label_pc(label);
  // Dropping moves instructions, so it comes before any code address is taken. The dialect that
  // takes them earlier, with auipc, has no hidden register.
  if (hidden_ != 0) drop_unread_results();
  if (return_link_ != 0 && !std::ranges::contains(thread_.code, return_link_, &Instruction::rd)) {
    initialize(return_link_, next_code_address());
  }
  for (const auto& [pc, symbol] : addresses_) {
    const bool is_label = is_digit(symbol[0]) || labels_.contains({symbol, nullptr});
    thread_.code[pc].imm1 =
        is_label ? label_address(symbol, used_labels) : variables[symbol].address;
  }
}

// Arithmetic sets every flag, and most are never read. They would cost states and ROB entries.
void ThreadBuilder::drop_unread_results() {
  std::vector<Instruction>& code = thread_.code;
  const auto reads = [](const Instruction& ins) {
    return bit_of(ins.rs1) | bit_of(ins.rs2) | bit_of(ins.rs3);
  };
  std::uint64_t live_across_jumps = 0;
  for (const Instruction& ins : code) live_across_jumps |= reads(ins) & ~transient_;

  std::vector<bool> kept(code.size());
  for (const Reference& address : addresses_) kept[address.pc] = true;
  std::uint64_t live = 0;
  for (Pc pc = next_pc(); pc-- > 0;) {
    const Instruction& ins = code[pc];
    if (ins.flow != Flow::next) live |= live_across_jumps;
    if (ins.kind == Kind::nm && (bit_of(ins.rd) & hidden_ & ~live) != 0 && !kept[pc]) continue;
    kept[pc] = true;
    live = (live & ~bit_of(ins.rd)) | reads(ins);
  }

  std::vector<Pc> new_pc(code.size() + 1);
  for (Pc pc = 0; pc < code.size(); ++pc) {
    const Pc to = new_pc[pc];
    new_pc[pc + 1] = kept[pc] ? to + 1 : to;
    if (!kept[pc] || to == pc) continue;
    code[to] = code[pc];
    places_[to] = places_[pc];
    thread_.source[to] = std::move(thread_.source[pc]);
  }
  code.resize(new_pc.back());
  thread_.source.resize(new_pc.back());
  for (Instruction& ins : code) ins.target = new_pc[ins.target];
  for (auto& [name, pc] : labels_) pc = new_pc[pc];
  for (Reference& address : addresses_) address.pc = new_pc[address.pc];
}

}  // namespace i2e::reader
