#include "i2e/stress/thread_writer.h"

#include <array>
#include <bit>

#include "i2e/check/trace/instruction_event.h"
#include "i2e/check/trace/lowering.h"
#include "i2e/check/trace/trace_writer.h"
#include "i2e/program/semantics.h"

namespace i2e::stress {
namespace {

constexpr Reg kAddress = 9;
constexpr Reg kData = 10;
constexpr Reg kCondition = 11;

const char* mnemonic(Op op) {
  constexpr std::array kNames = {"swap", "add", "and",  "or",   "xor",
                                 "min",  "max", "minu", "maxu", "cas"};
  if (op > Op::compare_swap) return op == Op::sub ? "sub" : op == Op::mul ? "mul" : "divu";
  return kNames[static_cast<unsigned>(op)];
}

bool is_immediate(std::int64_t value) { return value >= 0 && value <= kLargestImmediate; }

// Atomics and vector accesses take no offset, and compressed ones no odd one.
bool adds_offset(const Action& action) {
  return action.offset != 0 && (action.type >= Action::amo || action.spelling > Spelling::floating);
}

// Calls `take` with each instruction that stands for a fence or an access in the paper's models.
template <class Take>
void lower_ordering(const Instruction& ins, Take take) {
  const bool is_fence = ins.ordering.is_fence();
  if (!is_fence && !ins.ordering.is_annotated()) return take(ins);
  const Event event = {.kind = is_fence ? EventKind::fence : event_kind(ins.kind),
                       .ordering = ins.ordering};
  bool tso_commits = false;
  lower_event(event, Model::tso,
              [&](const Event& part) { tso_commits |= part.kind == EventKind::commit; });
  Ordering marks = is_fence ? ins.ordering : Ordering();
  marks.lowered = true;
  lower_event(event, Model::wmm, [&](const Event& part) {
    const auto kind = static_cast<Kind>(part.kind);
    if (is_access(kind)) return take(ins);
    take({.kind = kind, .tso_elides = kind == Kind::commit && !tso_commits, .ordering = marks});
    marks = {.lowered = true};
  });
  if (marks.is_fence()) take({.ordering = marks});
}

constexpr Kind kind_of(Action::Type access) {
  return std::array{Kind::load, Kind::store, Kind::amo, Kind::lr, Kind::sc}[access];
}

const char* prefix_of(Route route) {
  return route == Route::usual ? "" : route == Route::synonym ? "synonym " : "remapped ";
}

std::string access_text(const Instruction& ins) {
  const char width = "bhwd"[std::countr_zero(ins.size)];
  const char direction = ins.kind == Kind::load ? 'l' : 's';
  const std::string at = fmt::format("{}(x{})", ins.imm1, ins.rs1);
  if (ins.spelling == Spelling::floating) return fmt::format("f{}{} f0,{}", direction, width, at);
  const std::string suffix =
      fmt::format("{}{}{}{}", width, ins.sign_extend ? "" : "u", ins.ordering.acquire ? ".aq" : "",
                  ins.ordering.release ? ".rl" : "");
  const char* const stem = ins.spelling == Spelling::compressed ? "c." : "";
  switch (ins.kind) {
    case Kind::load: return fmt::format("{}l{} x{},{}", stem, suffix, ins.rd, at);
    case Kind::lr: return fmt::format("lr.{} x{},{}", suffix, ins.rd, at);
    case Kind::store: return fmt::format("{}s{} x{},{}", stem, suffix, ins.rs2, at);
    case Kind::sc: return fmt::format("sc.{} x{},x{},{}", suffix, ins.rd, ins.rs2, at);
    default:
      return fmt::format("amo{}.{} x{},x{},(x{})", mnemonic(ins.op), suffix, ins.rd, ins.rs2,
                         ins.rs1);
  }
}

}  // namespace

ThreadWriter::ThreadWriter(const Script& script, std::span<const Action> actions, bool with_text)
    : script_(script), with_text_(with_text) {
  code.reserve(2 * actions.size());
  for (const Action& action : actions) add(action);
  close_region();
}

void ThreadWriter::add(const Action& action) {
  if (action.type >= Action::skip_if_even) close_region();
  switch (action.type) {
    case Action::fence: return fence(action.ordering);
    case Action::alu:
      return compute(action.op, action.result, action.address_source, action.data_source);
    case Action::other: return other(action);
    case Action::skip_if_even: return open_skip(action);
    case Action::lock_with_amo:
    case Action::lock_with_lr_sc: return acquire(action);
    case Action::close: return;
    case Action::retry: return retry(action);
    case Action::signal:
      access({.type = Action::store, .cell = action.cell, .value = action.value});
      return action.ordering.is_fence() ? fence(action.ordering) : void();
    case Action::await: return await(action);
    default: return access(action);
  }
}

// The first cells each have a register with their address. An access to another makes its own.
Reg ThreadWriter::pointer_to(CellId cell) {
  if (cell < script_.pointers) return kFirstPointer + cell;
  constant(kAddress, script_.cells[cell].address);
  return kAddress;
}

// Into kCondition. A divide takes longest on a large number.
void ThreadWriter::make_late_zero(const Action& action, Reg source) {
  emit({.op = Op::bit_or, .rd = kCondition, .rs1 = source, .imm2 = ~Word{7}}, "ori x{},x{},-8",
       kCondition, source);
  compute_with(Op::add, kData, 0, 3);
  for (unsigned step = 0; step < action.delay; ++step)
    compute(step % 2 == 0 ? Op::div_unsigned : Op::mul, kCondition, kCondition, kData);
  compute(Op::bit_xor, kCondition, kCondition, kCondition);
}

Reg ThreadWriter::make_address(const Action& action) {
  Reg base = pointer_to(action.cell);
  const bool is_late = action.delay != 0 && !action.delays_data;
  if (const Reg source = action.address_source; source != 0 || is_late) {
    const Reg step = base == kAddress || is_late ? kCondition : kAddress;
    if (is_late) {
      make_late_zero(action, source);
    } else {
      action.selects ? compute_with(Op::bit_and, step, source, 8)
                     : compute(Op::bit_xor, step, source, source);
    }
    compute(Op::add, kAddress, step, base);
    base = kAddress;
  }
  if (adds_offset(action) || (action.spelling == Spelling::compressed && base != kAddress)) {
    compute_with(Op::add, kAddress, base, action.offset);
    base = kAddress;
  }
  return base;
}

void ThreadWriter::make_data(const Action& action) {
  const Reg source = action.data_source;
  const bool is_late = action.delay != 0 && action.delays_data;
  if (is_immediate(action.value) && !is_late) {
    if (source != 0) compute(Op::bit_xor, kData, source, source);
    return compute_with(Op::add, kData, source != 0 ? kData : 0, action.value);
  }
  if (is_late) make_late_zero(action, source);
  constant(kData, action.value);
  if (source != 0 && !is_late) compute(Op::bit_xor, kCondition, source, source);
  if (source != 0 || is_late) compute(Op::add, kData, kData, kCondition);
}

void ThreadWriter::access(const Action& action) {
  const Reg base = make_address(action);
  if (action.spelling == Spelling::vector || action.spelling == Spelling::strided_vector)
    return vector_access(action, base);
  if (action.writes()) make_data(action);
  if (action.spelling == Spelling::plain) return memory(action, base, kData);
  const char width = script_.size_of(action) == 4 ? 'w' : 'd';
  const bool is_float = action.spelling == Spelling::floating;
  if (is_float && action.writes()) emit({}, "fmv.{}.x f0,x{}", width, kData);
  // A compressed instruction has only x8 to x15.
  Action own = action;
  own.result = action.writes() ? 0 : kCondition;
  memory(own, base, kData);
  if (action.writes()) return;
  is_float ? emit({}, "fmv.x.{} x{},f0", width, action.result)
           : compute_with(Op::add, action.result, kCondition, 0);
}

void ThreadWriter::vector_access(const Action& action, Reg base) {
  const unsigned size = script_.size_of(action);
  emit({}, "vsetivli x0,{},e{},m2,ta,ma", action.elements, 8 * size);
  for (unsigned index = 0; action.writes() && index < action.elements; ++index) {
    const Word value = action.value ^ index * Word{0x5555555555555555};
    emit({}, "li v8_{},{:#x}", index, to_signed(truncate(value, size), std::max(size, 4U)));
  }
  const bool is_strided = action.spelling == Spelling::strided_vector;
  if (is_strided) constant(kCondition, action.stride);
  emit({.kind = kind_of(action.type)}, "{}v{}{}e{}.v v8,(x{}){}", prefix_of(action.route),
       action.writes() ? 's' : 'l', is_strided ? "s" : "", 8 * size, base,
       is_strided ? ",x11" : "");
  code.resize(code.size() + action.elements - 1);
}

void ThreadWriter::other(const Action& action) {
  constexpr std::array kNames = {"cbo.zero",   "cbo.clean",  "cbo.flush",  "cbo.inval",
                                 "prefetch.i", "prefetch.r", "prefetch.w", "faulting.lr",
                                 "ecall",      "unimp",      "sfence.vma", "interrupt",
                                 "timer",      "patch"};
  const Spelling what = action.spelling;
  const char* const name =
      kNames[static_cast<unsigned>(what) - static_cast<unsigned>(Spelling::block_zero)];
  if (what == Spelling::patch) return emit({}, "{} x{}", name, action.result);
  if (what >= Spelling::interrupt) return emit({}, "{} {}", name, action.value);
  if (!action.accesses_cell()) return emit({}, name);
  const Reg base = make_address(action);
  // Nothing of the block is then dirty, since no other thread writes it.
  if (what == Spelling::block_invalidate) emit({}, "cbo.clean (x{})", base);
  emit({.kind = what == Spelling::block_zero ? Kind::store : Kind::nm}, "{}{} (x{})",
       prefix_of(action.route), name, base);
  if (what == Spelling::block_zero) code.resize(code.size() + kStoresOfABlock - 1);
}

void ThreadWriter::open_skip(const Action& action) {
  if (action.delay != 0) {
    make_late_zero(action, action.data_source);
    compute(Op::add, kCondition, kCondition, action.data_source);
  }
  compute_with(Op::bit_and, kCondition, action.delay != 0 ? kCondition : action.data_source, 1);
  skip_ = code.size();
  open_ = action;
  emit({.op = Op::equal, .flow = Flow::branch, .rs1 = kCondition}, "beq x{},x0,L{}", kCondition,
       skip_);
}

void ThreadWriter::acquire(const Action& action) {
  const Reg lock = pointer_to(action.cell);
  compute_with(Op::add, kData, 0, 1);
  const Pc again = label();
  if (action.type == Action::lock_with_lr_sc) {
    memory({.type = Action::lr, .cell = action.cell, .result = action.result}, lock, 0);
    repeat_unless_zero(action.result, again);
  }
  memory({.type = action.type == Action::lock_with_amo ? Action::amo : Action::sc,
          .cell = action.cell,
          .result = kCondition},
         lock, kData);
  repeat_unless_zero(kCondition, again);
  fence(kReconcile);
  open_ = action;
}

// As constrained as the manual asks of a loop that must end.
void ThreadWriter::retry(const Action& action) {
  const Reg base = make_address(action);
  make_data(action);
  const Pc again = label();
  Action half = {
      .type = Action::lr, .cell = action.cell, .result = action.result, .size = action.size};
  memory(half, base, 0);
  half.type = Action::sc;
  half.result = kCondition;
  memory(half, base, kData);
  repeat_unless_zero(kCondition, again);
}

void ThreadWriter::await(const Action& action) {
  const Reg base = pointer_to(action.cell);
  compute_with(Op::add, kData, 0, action.value);
  const Pc again = label();
  memory({.cell = action.cell, .result = kCondition}, base, 0);
  // The paper's machines may return one stale value for ever, unless they reconcile.
  if (action.ordering.is_fence()) fence(action.ordering);
  emit({.op = Op::less, .flow = Flow::branch, .rs1 = kCondition, .rs2 = kData, .target = again},
       "blt x{},x{},L{}", kCondition, kData, again);
}

void ThreadWriter::close_region() {
  if (open_.type == Action::skip_if_even) {
    code[skip_].target = code.size();
    if (with_text_) lines.push_back(fmt::format("L{}:", skip_));
  } else if (open_.type != Action::close) {
    fence(kCommit);
    memory({.type = Action::store, .cell = open_.cell}, pointer_to(open_.cell), 0);
  }
  open_.type = Action::close;
}

void ThreadWriter::memory(const Action& action, Reg base, Reg data) {
  const bool is_amo = action.type == Action::amo;
  const Instruction ins = {.kind = kind_of(action.type),
                           .op = action.writes() ? action.op : Op::add,
                           .size = static_cast<std::uint8_t>(script_.size_of(action)),
                           .sign_extend = !action.is_unsigned,
                           .rd = action.result,
                           .rs1 = base,
                           .rs2 = action.writes() ? data : Reg{0},
                           .rs3 = is_amo && action.op == Op::compare_swap ? action.result : Reg{0},
                           .ordering = action.ordering,
                           .spelling = action.spelling,
                           .imm1 = adds_offset(action) ? 0U : action.offset};
  lower_ordering(ins, [this](const Instruction& part) { code.push_back(part); });
  if (with_text_) lines.push_back(prefix_of(action.route) + access_text(ins));
}

void ThreadWriter::compute(Op op, Reg rd, Reg left, Reg right) {
  emit({.op = op, .rd = rd, .rs1 = left, .rs2 = right}, "{} x{},x{},x{}", mnemonic(op), rd, left,
       right);
}

void ThreadWriter::compute_with(Op op, Reg rd, Reg left, Word right) {
  emit({.op = op, .rd = rd, .rs1 = left, .imm2 = right}, "{}i x{},x{},{}", mnemonic(op), rd, left,
       right);
}

void ThreadWriter::constant(Reg rd, Word value) {
  emit({.rd = rd, .imm1 = value}, "li x{},{:#x}", rd, value);
}

void ThreadWriter::fence(Ordering sets) {
  lower_ordering({.ordering = sets}, [this](const Instruction& part) { code.push_back(part); });
  if (with_text_) lines.push_back((sets.tso ? "fence." : "fence ") + ordering_text(sets));
}

Pc ThreadWriter::label() {
  if (with_text_) lines.push_back(fmt::format("L{}:", code.size()));
  return code.size();
}

void ThreadWriter::repeat_unless_zero(Reg reg, Pc again) {
  emit({.op = Op::not_equal, .flow = Flow::branch, .rs1 = reg, .target = again}, "bne x{},x0,L{}",
       reg, again);
}

unsigned length_of(const Script& script, const Action& action) {
  const bool is_common =
      action.type <= Action::fence && action.spelling == Spelling::plain && action.delay == 0;
  if (!is_common) return ThreadWriter(script, {&action, 1}, false).code.size();
  unsigned length = (action.accesses_cell() && action.cell >= script.pointers ? 1 : 0) +
                    (action.address_source != 0 ? 2 : 0) + (adds_offset(action) ? 1 : 0);
  if (action.writes()) length += action.data_source == 0 ? 1 : is_immediate(action.value) ? 2 : 3;
  lower_ordering({.kind = action.type == Action::fence ? Kind::nm : kind_of(action.type),
                  .ordering = action.ordering},
                 [&length](const Instruction&) { ++length; });
  return length;
}

}  // namespace i2e::stress
