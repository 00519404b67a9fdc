#include "i2e/target/image/translator.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <set>
#include <stdexcept>

#include "i2e/base/input_error.h"
#include "i2e/program/semantics.h"
#include "i2e/target/image/spellings.h"
#include "i2e/target/runtime/runtime.h"

namespace i2e::target {
namespace {

// Empty where RISC-V has no such instruction.
std::string_view operation_name(Op op) {
  constexpr std::array kNames = {"",    "add",  "and",  "or",   "xor",  "",      "",
                                 "",    "",     "",     "sub",  "mul",  "div",   "divu",
                                 "rem", "remu", "sll",  "srl",  "sra",  "xor",   "xor",
                                 "slt", "slt",  "sltu", "sltu", "mulh", "mulhu", "mulhsu"};
  return kNames[static_cast<unsigned>(op)];
}

class Translator {
 public:
  Translator(Assembler& out, const Target& target, const Site& site, CoreId id)
      : out_(out),
        target_(target),
        isa_(target.isa),
        site_(site),
        layout_(site.layout),
        id_(id),
        thread_(layout_.program().threads[id]),
        code_(thread_.code) {}

  void run() {
    assign_registers();
    set_registers();
    std::set<Pc> targets;
    for (const Instruction& ins : code_) {
      if (ins.flow != Flow::branch && ins.flow != Flow::jump) continue;
      targets.insert(ins.target);
      if (layout_.records_reads() && ins.target <= &ins - code_.data()) ++loops_[ins.target];
    }
    for (pc_ = 0;; ++pc_) {
      temporaries_ = 0;
      if (loops_.contains(pc_)) enter_loop();
      if (targets.contains(pc_) || layout_.instruction_at(code_address(id_, pc_))) {
        out_.place(site_.label_of(id_, pc_));
      }
      if (auto joining = held_at_.extract(pc_)) held_.merge(joining.mapped());
      if (pc_ == code_.size()) break;
      if (loops_.contains(pc_) && turns_ != 0) count_turn();
      if (code_[pc_].is_joined) continue;
      for (const Instruction& element : elements()) {
        if (layout_.records_reads()) make_room(element);
      }
      const bool hoists = !targets.contains(pc_ + 1) && may_hoist_constant();
      if (hoists) add_arithmetic(code_[pc_ + 1]);
      add(code_[pc_]);
      for (const Instruction& element : elements()) hold(element);
      pc_ += hoists ? 1 : 0;
    }
    if (!layout_.records_reads()) {
      for (const unsigned reg : layout_.results(id_)) held_.emplace(reg, held_.size());
    }
    write_results();
    speller().align();
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    const Source source = pc_ < code_.size() ? thread_.source[pc_] : Source();
    throw InputError(
        layout_.program().file, source.line,
        fmt::format("P{}{}: {}", id_, source.text.empty() ? "" : ", `" + source.text + '`', cause));
  }

  // A register keeps its number where it can, so that the assembly reads like the test.
  void assign_registers() {
    std::set<Reg> used;
    for (const Instruction& ins : code_) used.insert({ins.rd, ins.rs1, ins.rs2, ins.rs3});
    for (Reg reg = 31; reg > 0; --reg) {
      if (!is_reserved(reg) && !used.contains(reg)) spare_.push_back(reg);
    }
    for (const Reg reg : used) {
      const bool stays = reg < 32 && !is_reserved(reg);
      if (!stays && spare_.empty()) refuse("it leaves no three registers for the runtime");
      x_[reg] = stays ? reg : spare_.back();
      if (!stays) spare_.pop_back();
    }
  }

  // Only those whose first value may be used, or written out.
  void set_registers() {
    std::set<Reg> settled = {0};
    bool may_be_skipped = false;
    for (const Instruction& ins : code_) {
      may_be_skipped |= ins.flow != Flow::next;
      for (const Reg reg : {ins.rs1, ins.rs2, ins.rs3, may_be_skipped ? ins.rd : Reg{0}}) {
        if (settled.insert(reg).second) site_.load_value(out_, x_[reg], thread_.registers[reg]);
      }
      settled.insert(ins.rd);
    }
  }

  // Of the instruction at hand.
  std::span<const Instruction> elements() const {
    Pc end = pc_ + 1;
    while (end < code_.size() && code_[end].is_joined) ++end;
    return std::span(code_).subspan(pc_, end - pc_);
  }

  // With a store's data made beforehand, the store follows the access before it in the next cycle.
  bool may_hoist_constant() const {
    if (pc_ + 2 >= code_.size() || layout_.instruction_at(code_address(id_, pc_ + 1))) return false;
    const Instruction &ins = code_[pc_], &next = code_[pc_ + 1];
    const bool is_constant = next.kind == Kind::nm && next.flow == Flow::next &&
                             next.spelling == Spelling::plain && !next.is_joined &&
                             !next.ordering.lowered && next.rs1 == 0 && next.rs2 == 0;
    return ins.flow == Flow::next && (ins.kind != Kind::nm || ins.spelling != Spelling::plain) &&
           is_constant && code_[pc_ + 2].kind == Kind::store && !held_.contains(next.rd) &&
           !std::ranges::contains(std::array{ins.rd, ins.rs1, ins.rs2, ins.rs3}, next.rd);
  }

  Speller speller() const {
    return {out_, target_, site_, id_, std::span(spare_).subspan(temporaries_)};
  }

  // A store between an LR and its SC would void the promise that their loop ends. A legal core may
  // keep a store for 2^20 cycles, and a host may keep a thread for any time.
  void enter_loop() {
    constexpr Word kMostRetries = 1 << 17, kMostPolls = 1 << 21;
    if (auto joining = held_at_.extract(pc_)) {
      out_.place(site_.label_of(id_, pc_) + "_entry");
      held_.merge(joining.mapped());
    }
    write_results();
    const bool retries = code_[pc_].kind == Kind::lr && loops_[pc_] == 1;
    turns_ = target_.is_linux || (target_.is_emulator && !retries) || spare_.size() < 2
                 ? 0
                 : spare_.back();
    if (turns_ != 0) out_.constant(turns_, retries ? kMostRetries : kMostPolls);
  }

  void count_turn() {
    const Assembler::Label go_on = out_.fresh("turn");
    out_.compute_with("addi", turns_, turns_, -1);
    out_.branch("bne", turns_, 0, go_on);
    out_.constant(turns_, pc_ + 1);
    out_.store(turns_, kStarved, kBlock, 4);
    layout_.program().is_paged ? out_.emit("ecall") : out_.jump("trap");
    out_.place(go_on);
  }

  void hold(const Instruction& ins) {
    const auto& reads = layout_.results(id_);
    const auto slot = std::ranges::lower_bound(reads, &ins - code_.data());
    if (layout_.records_reads() && slot != reads.end() && *slot == &ins - code_.data())
      held_[ins.rd] = slot - reads.begin();
  }

  // Results stay in their registers until one of those is needed again, and then go out together.
  void make_room(const Instruction& ins) {
    // Results that went out behind a lone store would push it out of the core.
    const bool may_precede_lone_store = layout_.program().loops == Program::Loops::long_waits &&
                                        ins.kind == Kind::commit && held_at_.empty();
    if (held_.contains(ins.rd) || may_precede_lone_store) write_results();
    if (ins.flow == Flow::next || ins.target <= pc_) return;
    const auto& reads = layout_.results(id_);
    std::set<Reg> written;
    bool writes_twice = false;
    for (Pc pc = pc_ + 1; pc < ins.target; ++pc) {
      if (held_.contains(code_[pc].rd)) write_results();
      writes_twice |= code_[pc].rd != 0 && !written.insert(code_[pc].rd).second &&
                      is_read_register(code_[pc].rd);
    }
    // A simulator with four states must find no word of a row unwritten.
    for (unsigned slot = 0; writes_twice && slot < reads.size(); ++slot) {
      if (reads[slot] > pc_ && reads[slot] < ins.target) store_result(0, slot);
    }
    held_at_[ins.target].insert(held_.begin(), held_.end());
  }

  bool is_read_register(Reg reg) const {
    return std::ranges::any_of(layout_.results(id_), [&](Pc pc) { return code_[pc].rd == reg; });
  }

  void write_results() {
    for (const auto& [reg, slot] : held_) store_result(x_[reg], slot);
    held_.clear();
  }

  void store_result(Reg reg, unsigned slot) {
    if (!is_small(slot * isa_.word()) && spare_.empty())
      refuse("it leaves no register for so many reads");
    store_in_row(out_, reg, slot, spare_.empty() ? 0 : spare_[0]);
  }

  void add(const Instruction& ins) {
    if (ins.ordering.is_fence()) return out_.emit("fence", {.ordering = ins.ordering});
    if (ins.ordering.lowered) return;
    if (ins.kind == Kind::commit || ins.kind == Kind::reconcile) {
      // The paper's two are a full fence in turn, which no pair of weaker fences is.
      return out_.fence(Ordering::kRW, ins.kind == Kind::commit ? Ordering::kW : Ordering::kRW);
    }
    if (const std::string_view key = Speller::lacking(target_, layout_.program(), ins);
        !key.empty())
      refuse(fmt::format("it needs {}", key));
    try {
      if (ins.spelling != Spelling::plain) return add_spelled(ins);
      if (ins.kind == Kind::nm) return ins.flow == Flow::next ? add_arithmetic(ins) : add_jump(ins);
      is_atomic(ins.kind) ? add_atomic(ins) : add_plain_access(ins);
    } catch (const std::length_error& error) {
      refuse(error.what());
    }
  }

  void add_spelled(const Instruction& ins) {
    constexpr unsigned kFloats = 32;
    if (ins.spelling > Spelling::faulting_lr) return speller().other(ins, x_[ins.rd]);
    if (is_access(ins.kind) && ins.spelling != Spelling::block_zero &&
        (ins.size > isa_.word() || ins.imm2 != 0))
      emit("", {});
    const Reg base = address_of(ins);
    if (ins.spelling >= Spelling::block_zero) return speller().other(ins, base);
    std::vector<Reg> data;
    for (const Instruction& element : elements())
      data.push_back(x_[ins.kind == Kind::load ? element.rd : element.rs2]);
    ins.spelling >= Spelling::vector ? speller().vector_access(elements(), data, base)
                                     : speller().scalar_access(ins, data[0], base, pc_ % kFloats);
  }

  Reg address_of(const Instruction& ins) {
    const Reg base = operand(ins.rs1, ins.imm1);
    const Reg routed = speller().routed(ins.route, base, pc_ % 2 == 0);
    temporaries_ += routed != base ? 1 : 0;
    return routed;
  }

  Reg temporary() {
    if (temporaries_ == spare_.size()) refuse("it leaves no register for a constant");
    return spare_[temporaries_++];
  }

  static bool is_small(Word imm) { return imm + 2048 < 4096; }

  // A register that holds reg + imm.
  Reg operand(Reg reg, Word imm) {
    if (imm == 0) return x_[reg];
    const Reg sum = temporary();
    if (is_small(imm)) {
      out_.compute_with("addi", sum, x_[reg], static_cast<std::int32_t>(imm));
    } else {
      site_.load_value(out_, sum, imm);
      if (reg != 0) out_.compute("add", sum, sum, x_[reg]);
    }
    return sum;
  }

  bool has(const std::string& name) const {
    const riscv::Encoding* const encoding = riscv::find_encoding(name);
    if (encoding == nullptr || (encoding->needs_rv64 && isa_.xlen == 32)) return false;
    if (encoding->size > isa_.word()) return false;
    if (encoding->form == riscv::Form::cas && !isa_.compare_and_swap) return false;
    switch (encoding->extension) {
      case riscv::Extension::m:
        return name.starts_with("mul") ? isa_.multiplies && (isa_.xlen == 64 || name == "mul")
                                       : isa_.divides;
      case riscv::Extension::a: return encoding->form == riscv::Form::amo ? isa_.amos : isa_.lr_sc;
      case riscv::Extension::zabha: return isa_.narrow_amos;
      case riscv::Extension::zalasr: return isa_.ordered_accesses;
      default: return true;
    }
  }

  void emit(const std::string& name, const riscv::Fields& fields) {
    if (!has(name)) refuse(fmt::format("the target cannot run {}", name.empty() ? "this" : name));
    out_.emit(name, fields);
  }

  void add_arithmetic(const Instruction& ins) {
    const Reg rd = x_[ins.rd];
    if (ins.rs1 == 0 && ins.rs2 == 0) {
      return site_.load_value(out_, rd, extend(ins, compute(ins.op, ins.size, ins.imm1, ins.imm2)));
    }
    const std::string name(operation_name(ins.op));
    const std::string width = ins.size >= isa_.word() ? "" : "w";
    if (name.empty() || ins.size < 4 || (ins.size == 4 && !ins.sign_extend)) emit("", {});
    const Reg left = operand(ins.rs1, ins.imm1);
    const std::string with_constant = name == "sltu" ? "sltiu" : name + 'i' + width;
    const auto imm = static_cast<std::int64_t>(ins.imm2);
    const bool is_long_shift =
        ins.op >= Op::shift_left && ins.op <= Op::shift_right_signed && imm >= isa_.xlen;
    if (ins.rs2 == 0 && has(with_constant) && !is_long_shift &&
        fits(*riscv::find_encoding(with_constant), imm)) {
      out_.compute_with(with_constant, rd, left, static_cast<std::int32_t>(imm));
    } else {
      emit(name + width, {rd, left, operand(ins.rs2, ins.imm2)});
    }
    if (ins.op == Op::not_equal) out_.compute("sltu", rd, 0, rd);
    if (ins.op == Op::equal || ins.op == Op::greater_equal ||
        ins.op == Op::greater_equal_unsigned) {
      out_.compute_with("sltiu", rd, rd, 1);
    }
  }

  void add_jump(const Instruction& ins) {
    // From outside, a loop is entered by the code before it.
    const bool enters_loop = ins.target > pc_ && loops_.contains(ins.target);
    const Assembler::Label to = site_.label_of(id_, ins.target) + (enters_loop ? "_entry" : "");
    if (ins.flow == Flow::indirect) {
      if (ins.imm1 != 0) refuse("on a target a jump takes no offset");
      return out_.emit("jalr", {x_[ins.rd], x_[ins.rs1]});
    }
    if (ins.flow == Flow::jump) {
      if (ins.rd != 0) site_.load_value(out_, x_[ins.rd], code_address(id_, pc_ + 1));
      return out_.jump(to);
    }
    if (ins.op < Op::equal || ins.op > Op::greater_equal_unsigned || ins.size != 8) emit("", {});
    constexpr std::array kBranches = {"beq", "bne", "blt", "bge", "bltu", "bgeu"};
    const Reg left = operand(ins.rs1, ins.imm1);
    out_.branch(kBranches[unsigned(ins.op) - unsigned(Op::equal)], left, operand(ins.rs2, ins.imm2),
                to);
  }

  static char letter(const Instruction& ins) { return "bhwd"[std::countr_zero(ins.size)]; }

  // Without Zalasr, an annotation is a fence.
  void add_plain_access(const Instruction& ins) {
    const bool loads = ins.kind == Kind::load;
    std::string name = {loads ? 'l' : 's', letter(ins)};
    if (loads && !ins.sign_extend && ins.size < 8) name += 'u';
    const Ordering marks = ins.ordering;
    const Reg data = loads ? 0 : operand(ins.rs2, ins.imm2);
    if (const std::string ordered = name + (loads ? ".aq" : ".rl");
        (loads ? marks.acquire : marks.release) && has(ordered)) {
      return out_.emit(ordered, {x_[ins.rd], address_of(ins), data, 0, marks});
    }
    const bool has_offset = is_small(ins.imm1) && ins.route != Route::remapped;
    Instruction based = ins;
    based.imm1 = has_offset ? 0 : ins.imm1;
    const Reg base = address_of(based);
    const std::uint8_t own = loads ? Ordering::kR : Ordering::kW;
    if (marks.release) out_.fence(Ordering::kRW, own);
    emit(name, {x_[ins.rd], base, data, has_offset ? static_cast<std::int32_t>(ins.imm1) : 0});
    if (marks.acquire) out_.fence(own, Ordering::kRW);
  }

  void add_atomic(const Instruction& ins) {
    constexpr std::array kAmos = {"swap", "add", "and",  "or",   "xor",
                                  "min",  "max", "minu", "maxu", "cas"};
    const bool is_amo = ins.kind == Kind::amo;
    const bool is_riscv =
        (ins.sign_extend || ins.size == 8 || ins.rd == 0) &&
        (!is_amo || ins.op < Op::compare_swap || (ins.op == Op::compare_swap && ins.rs3 == ins.rd));
    if (!is_riscv) emit("", {});
    const std::string name = is_amo                 ? std::string("amo") + kAmos[unsigned(ins.op)]
                             : ins.kind == Kind::lr ? "lr"
                                                    : "sc";
    const Reg base = address_of(ins);
    emit(name + '.' + letter(ins), {x_[ins.rd], base, operand(ins.rs2, ins.imm2), 0, ins.ordering});
  }

  Assembler& out_;
  const Target& target_;
  const Isa& isa_;
  const Site& site_;
  const Layout& layout_;
  CoreId id_;
  const Thread& thread_;
  const std::vector<Instruction>& code_;
  Pc pc_ = kBadPc;

  std::array<Reg, kMaxRegisters> x_ = {};  // where each register of the program lies
  std::vector<Reg> spare_;
  std::size_t temporaries_ = 0;                    // of the instruction at hand
  std::map<Reg, unsigned> held_;                   // results not yet written, and their slots
  std::map<Pc, std::map<Reg, unsigned>> held_at_;  // those that a branch brings to its target
  std::map<Pc, unsigned> loops_;                   // how many branches go back to each
  Reg turns_ = 0;                                  // counts down in a loop
};

}  // namespace

Assembler::Label code_label(const std::string& site, CoreId thread, Pc pc) {
  return fmt::format(".L{}_P{}_{}", site, thread, pc);
}

void Site::load_value(Assembler& out, Reg rd, Word value) const {
  if (const auto location = layout.location_at(value)) {
    const Addr inner = value - layout.program().locations[*location].address;
    const auto offset = static_cast<std::int64_t>(placement.offsets[*location] + inner);
    if (!layout.program().locations[*location].is_uncached)
      return out.add_constant(rd, kCopy, offset, rd);
    out.load(rd, kUncached, kBlock);
    out.add_constant(rd, rd, offset, rd);
  } else if (const auto instruction = layout.instruction_at(value)) {
    out.address(rd, label_of(instruction->first, instruction->second));
  } else {
    out.constant(rd, value);
  }
}

void store_in_row(Assembler& out, Reg data, unsigned slot, Reg scratch) {
  constexpr unsigned kNear = 2048;
  const unsigned offset = slot * out.xlen() / 8;
  if (offset >= kNear) out.add_constant(scratch, kRow, offset / kNear * kNear, scratch);
  out.store(data, offset % kNear, offset >= kNear ? scratch : kRow);
}

void translate(Assembler& out, const Target& target, const Site& site, CoreId thread) {
  Translator(out, target, site, thread).run();
}

}  // namespace i2e::target
