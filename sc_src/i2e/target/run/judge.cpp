#include "i2e/target/run/judge.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "i2e/check/trace/instruction_event.h"
#include "i2e/check/trace/trace_writer.h"
#include "i2e/program/semantics.h"

namespace i2e::target {
namespace {

// A round that is not decided spoils its seed, which costs more than a long search.
constexpr std::uint64_t kEffort = 16;

constexpr std::size_t kMostRemembered = 4096;

class ProgramWording final : public Names {
 public:
  explicit ProgramWording(const Program& program) : program_(program) {}

  std::string address(Addr address) const override { return program_.describe_address(address); }
  std::string value(Word value) const override { return program_.describe_value(value); }
  std::string instruction(CoreId core, std::uint64_t pc) const override {
    const Source& source = program_.threads[core].source[pc];
    return fmt::format("`{}`, line {}", source.text, source.line);
  }

 private:
  const Program& program_;
};

class Retracer {
 public:
  Retracer(const Layout& layout, const Isa& isa, CoreId id, std::span<const Word> row, Round& round)
      : layout_(layout),
        word_(isa.word()),
        id_(id),
        row_(row),
        round_(round),
        x_(round.registers[id]) {}

  void run() {
    const std::vector<Instruction>& code = layout_.program().threads[id_].code;
    for (Pc pc = 0; pc < code.size();) {
      const Instruction& ins = code[pc];
      const Word left = x_[ins.rs1] + ins.imm1, right = x_[ins.rs2] + ins.imm2;
      Event event = {.core = id_, .pc = pc};
      NmResult result = {0, pc + 1};
      if (is_access(ins.kind)) result.value = access(ins, event, left, right);
      if (ins.kind == Kind::nm) {
        Instruction sized = ins;
        sized.size = std::min<unsigned>(ins.size, word_);
        result = execute_nm(sized, id_, pc, code.size(), left, right);
      }
      if (ins.spelling == Spelling::patch && ins.rd != 0 && recorded(pc) != 0)
        note(Status::failed, "stale-instruction", event,
             "the old instruction ran, though it was overwritten before a fence.i");
      // Only a loop's last turn is recorded.
      if (result.next_pc <= pc) {
        note(Status::failed, "wrong-branch", event,
             "the loop ended, though the values that it last read should repeat it");
        result.next_pc = pc + 1;
      }
      if (ins.rd != 0) x_[ins.rd] = to_signed(result.value, word_);
      pc = result.next_pc;
      if (ins.ordering.lowered && !ins.ordering.is_fence()) continue;
      describe_for_riscv(event, ins);
      event.is_scattered =
          ins.spelling == Spelling::block_zero ||
          (ins.spelling >= Spelling::vector && is_access(ins.kind) && left % ins.size != 0);
      round_.events.push_back(event);
      ++round_.retired;
    }
  }

 private:
  Word access(const Instruction& ins, Event& event, Addr address, Word data) {
    event.address = address;
    if (!is_in_locations(address, ins.size)) {
      note(Status::bad_input, "bad-input", event,
           fmt::format("accesses {:#x}, which is no location", address));
    }
    if (ins.kind == Kind::store || ins.kind == Kind::sc) event.written = truncate(data, ins.size);
    if (ins.kind == Kind::store) return 0;
    event.read_is_unknown = ins.rd == 0;
    if (ins.rd == 0) return 0;
    const Word shown = recorded(event.pc), value = to_signed(shown, word_);
    if (ins.kind == Kind::sc) return event.failed = value != 0, value;
    event.read = truncate(value, ins.size);
    if (ins.kind == Kind::amo)
      event.written = amo_result(ins.op, ins.size, event.read, data, x_[ins.rs3]);
    if (truncate(extend(ins, value), word_) != truncate(value, word_)) {
      note(Status::failed, "wrong-extension", event,
           fmt::format("returns {:#x}, which is no {}-byte value extended as it asks", shown,
                       ins.size));
    }
    return value;
  }

  Word recorded(Pc pc) {
    const std::vector<unsigned>& reads = layout_.results(id_);
    const std::size_t slot = std::ranges::lower_bound(reads, pc) - reads.begin();
    round_.sighting[id_][slot] = row_[slot];
    return row_[slot];
  }

  bool is_in_locations(Addr address, unsigned size) const {
    for (const Addr end = address + size; address != end;) {
      const std::optional<unsigned> index = layout_.location_at(address);
      if (!index) return false;
      const Addr limit = layout_.program().locations[*index].address + layout_.bytes_of(*index);
      if (address >= limit) return false;
      address = std::min(limit, end);
    }
    return true;
  }

  void note(Status status, const char* cause, const Event& event, const std::string& what) {
    if (round_.finding.status != Status::ok) return;
    const Program& program = layout_.program();
    const Source& source = program.threads[id_].source[event.pc];
    round_.finding = {
        status, cause,
        fmt::format("{}:{}: P{}, `{}`: {}", program.file, source.line, id_, source.text, what)};
  }

  const Layout& layout_;
  unsigned word_;
  CoreId id_;
  std::span<const Word> row_;
  Round& round_;
  std::vector<Word>& x_;
};

}  // namespace

Round retrace(const Layout& layout, const Isa& isa, std::span<const std::span<const Word>> rows) {
  const Program& program = layout.program();
  Round round;
  for (CoreId id = 0; id < rows.size(); ++id) {
    round.registers.push_back(program.threads[id].registers);
    round.sighting.emplace_back(rows[id].size());
    round.raced &= rows[id].back() != 0;
    for (unsigned kind = 0; layout.takes_traps() && kind < round.traps.size(); ++kind)
      round.traps[kind] += rows[id][rows[id].size() - 2] >> 8 * kind & 0xff;
    if (layout.records_reads()) {
      Retracer(layout, isa, id, rows[id], round).run();
      continue;
    }
    const std::vector<unsigned>& registers = layout.results(id);
    for (std::size_t slot = 0; slot < registers.size(); ++slot) {
      round.registers[id][registers[slot]] = to_signed(rows[id][slot], isa.word());
    }
    round.retired += program.threads[id].code.size();
  }
  for (unsigned location = 0; location < program.locations.size(); ++location) {
    const Word value = rows[layout.keeper(location)][layout.final_slot(location)];
    round.sighting[layout.keeper(location)][layout.final_slot(location)] = value;
    round.memory.push_back(truncate(value, layout.bytes_of(location)));
  }
  return round;
}

// A reservation may be left from the round before.
Judge::Judge(const Layout& layout, const Isa& isa, Model model)
    : layout_(layout),
      model_(model),
      options_{.effort = kEffort, .granule = isa.has("zama16b") ? 16U : 0U, .starts_midway = true} {
  const std::vector<Location>& locations = layout.program().locations;
  for (unsigned index = 0; index < locations.size(); ++index) {
    if (locations[index].initial == 0) continue;
    Event& event = initial_.emplace_back(init_event(layout.program(), locations[index]));
    event.size = layout.bytes_of(index);
    event.written = truncate(event.written, event.size);
  }
}

// Uncached memory may count as I/O, which `fence rw,rw` does not order. So each such location is
// judged by itself, and the others without them.
BlackBox::Verdict Judge::decide(Model model, const Round& round, const Location* only) const {
  const Program& program = layout_.program();
  const ProgramWording wording(program);
  const bool has_uncached = std::ranges::any_of(program.locations, &Location::is_uncached);
  const auto counts = [&](Addr address) {
    const Location* const location = has_uncached ? program.location_around(address) : nullptr;
    return (location != nullptr && location->is_uncached ? location : nullptr) == only;
  };
  BlackBox box(model, options_);
  box.set_names(wording);
  std::uint64_t line = 0;
  for (const Event& event : initial_) box.add(event, ++line);
  for (const Event& event : round.events)
    box.add(event.size == 0 || counts(event.address) ? event
                                                     : Event{.rd = event.rd, .core = event.core},
            ++line);
  for (unsigned index = 0; index < round.memory.size(); ++index) {
    const Addr address = program.locations[index].address;
    if (++line, counts(address))
      box.expect_final(address, layout_.bytes_of(index), round.memory[index], line);
  }
  return box.decide();
}

bool Judge::is_forbidden_by(Model stronger, const Round& round) const {
  return decide(stronger, round).finding.status == Status::failed;
}

bool Judge::allows(const Round& round, Seen& seen) {
  if (allowed_.contains(round.sighting)) return true;
  BlackBox::Verdict verdict =
      round.finding.status == Status::ok ? decide(model_, round) : BlackBox::Verdict{round.finding};
  for (const Location& location : layout_.program().locations) {
    if (location.is_uncached && verdict.finding.status == Status::ok)
      verdict = decide(Model::rvwmo, round, &location);
  }
  if (verdict.finding.status == Status::ok) {
    if (allowed_.size() < kMostRemembered) allowed_.insert(round.sighting);
    return true;
  }
  seen.finding = verdict.finding;
  seen.picture = verdict.picture;
  seen.files["events.trace"] = trace_of(round);
  if (verdict.finding.status == Status::failed) seen.state = state_of(round);
  for (const std::uint64_t line : verdict.lines) {
    const std::uint64_t index = line - 1 - initial_.size();
    if (index >= round.events.size()) continue;
    seen.culprits.resize(layout_.threads());
    seen.culprits[round.events[index].core].push_back(round.events[index].pc);
  }
  for (std::vector<Pc>& culprits : seen.culprits) {
    std::ranges::sort(culprits);
    seen.last_pc.push_back(culprits.empty() ? 0 : culprits.back());
  }
  return false;
}

// Its lines are the events that a finding counts.
std::string Judge::trace_of(const Round& round) const {
  std::string text;
  for (const Event& event : initial_) append_event(text, event);
  for (const Event& event : round.events) append_event(text, event);
  for (unsigned index = 0; index < round.memory.size(); ++index) {
    text += fmt::format("# {:#x} ends as {}\n", layout_.program().locations[index].address,
                        round.memory[index]);
  }
  return text;
}

// Empty unless the final state shows every value that was read, and so is forbidden by itself.
std::string Judge::state_of(const Round& round) const {
  const Program& program = layout_.program();
  std::map<std::pair<CoreId, Reg>, Word> results;
  for (const Event& event : round.events) {
    const Instruction& ins = program.threads[event.core].code[event.pc];
    if (results.contains({event.core, ins.rd})) return "";
    if (is_access(ins.kind) && ins.rd != 0)
      results[{event.core, ins.rd}] = round.registers[event.core][ins.rd];
  }
  std::string state;
  const auto add = [&state](const std::string& name, auto value) {
    state += fmt::format("{}{}={}", state.empty() ? "" : " /\\ ", name, value);
  };
  for (const auto& [reg, value] : results) {
    add(fmt::format("{}:{}", reg.first, program.threads[reg.first].register_names[reg.second]),
        static_cast<std::int64_t>(value));
  }
  for (unsigned index = 0; index < round.memory.size(); ++index)
    add(program.locations[index].name, round.memory[index]);
  return state;
}

}  // namespace i2e::target
