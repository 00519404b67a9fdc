// Replays what the search found with the literal rules, on states that keep everything.

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "i2e/explore/model/monitor.h"
#include "i2e/explore/model/run.h"
#include "i2e/explore/model/search.h"
#include "i2e/explore/rvwmo/search.h"
#include "i2e/program/semantics.h"

namespace i2e {
namespace model {
namespace {

// With more locations than this, memory shows only those that have changed.
constexpr std::size_t kMaxListedCells = 16;

class Replay {
 public:
  Replay(const Program& program, Model model)
      : program_(program),
        model_(model),
        interpreter_(model, program),
        layout_(interpreter_.layout()),
        state_(layout_.initial_state()),
        monitor_(layout_) {}

  void take(const Choice& choice, Witness& witness) {
    const Step step = find_step(choice);
    const Effect effect = interpreter_.fire(state_, step);
    monitor_.report(step, effect, witness.events);
    witness.steps.push_back(
        {step.core, std::string(name_of(model_, step.rule)), action(step, effect), buffers()});
  }

 private:
  // Of an ib's entries with the right value this takes the oldest, which rules out no later step.
  Step find_step(const Choice& choice) {
    const Step wanted = choice.step;
    interpreter_.enabled_steps(state_, steps_);
    for (const Step step : steps_) {
      if (step.rule != wanted.rule || step.core != wanted.core || step.target != wanted.target) {
        continue;
      }
      if (!takes_entry(step.rule)) return step;
      const Entry& entry = layout_.entries(state_)[step.entry];
      if (layout_.unit() != 0 && count_older(layout_.entries(state_), step.entry) != choice.older)
        continue;
      if (entry.cell == choice.entry.cell && entry.value == choice.entry.value &&
          (step.rule != Rule::copy || entry.has_tag_of(choice.entry))) {
        return step;
      }
    }
    throw std::logic_error("the search found a run that the literal rules cannot make");
  }

  std::string action(Step step, const Effect& effect) const {
    if (step.rule == Rule::deq_sb)
      return cell_text(effect.cell, effect.written, effect.parts) + " to memory";
    if (step.rule == Rule::copy) {
      return fmt::format("{} to the sb of P{}",
                         cell_text(effect.cell, effect.written, effect.parts), step.target);
    }
    const Thread& thread = program_.threads[step.core];
    const Instruction& ins = thread.code[effect.pc];
    std::string text = thread.source[effect.pc].text;
    if (step.rule == Rule::sc_fail) {
      text += ": fails";
    } else if (ins.kind == Kind::store || ins.kind == Kind::sc) {
      text += ": writes " + cell_text(effect.cell, effect.written, effect.parts);
    } else if (is_access(ins.kind)) {
      text += ": reads " + cell_text(effect.cell, effect.read, effect.parts);
      if (ins.kind == Kind::amo)
        text += ", writes " + cell_text(effect.cell, effect.written, effect.parts);
    }
    if (model_ != Model::wmm_d) return text;
    if (ins.kind == Kind::reconcile) {
      return fmt::format("{} (rts={})", text, layout_.processor(state_, step.core).rts);
    }
    const Timestamp ts = layout_.register_stamps(state_, step.core)[ins.rd].value;
    return ts == 0 ? text : fmt::format("{} (ts={})", text, ts);
  }

  // "m: x=1 y=0; P0 sb: y=1; P1 ib: x=0"
  std::string buffers() const {
    std::string text = "m:";
    for (const Location& location : program_.locations) {
      const Word value = layout_.value_of(state_, location);
      if (program_.locations.size() > kMaxListedCells && value == location.initial) continue;
      text += " " + location_text(location, value);
      if (model_ == Model::wmm_d && layout_.unit() == 0) {
        text += fmt::format(
            "@{}", layout_.memory_stamp(state_, &location - program_.locations.data()).mts);
      }
    }
    const Entry* previous = nullptr;
    for (const Entry& entry : layout_.entries(state_)) {
      if (previous == nullptr || previous->core != entry.core || previous->buffer != entry.buffer) {
        text += fmt::format("; P{} {}:", entry.core, entry.buffer == BufferKind::sb ? "sb" : "ib");
      }
      text += " " + cell_text(entry.cell, entry.value) + entry_note(entry);
      previous = &entry;
    }
    return text;
  }

  std::string entry_note(const Entry& entry) const {
    const bool is_store = entry.buffer == BufferKind::sb;
    if (model_ == Model::wmm_d) {
      return is_store ? fmt::format("@{}", entry.sts())
                      : fmt::format("@[{},{}]", entry.ts_l(), entry.ts_u());
    }
    const bool is_copy = model_ == Model::wmm_s && is_store && entry.owner() != entry.core;
    return is_copy ? fmt::format("(from P{})", entry.owner()) : "";
  }

  std::string location_text(const Location& location, Word value) const {
    if (location.size != 0) value = to_signed(value, location.size);
    return location.name + "=" + program_.describe_value(value);
  }

  // "x=1", or of a split location "x+4/2=0x101"
  std::string cell_text(Cell cell, Word value, unsigned parts = 1) const {
    if (layout_.unit() == 0) return location_text(program_.locations[cell], value);
    return fmt::format("{}/{}={}", program_.describe_address(layout_.address_of(cell)),
                       parts * layout_.unit(), program_.describe_value(value));
  }

  const Program& program_;
  Model model_;
  Interpreter interpreter_;
  const Layout& layout_;
  State state_;
  ModelMonitor monitor_;
  std::vector<Step> steps_;
};

}  // namespace
}  // namespace model

std::optional<Witness> model_witness(const LitmusTest& test, Model model, const Outcome& shown,
                                     const SearchOptions& options) {
  require_searchable(model);
  if (is_riscv(model)) return rvwmo::witness(test, model, shown, options);
  try {
    const auto run = model::find_run(test, model, shown, options);
    if (!run) return std::nullopt;
    model::Replay replay(test.program, model);
    Witness witness;
    for (const model::Choice& choice : *run) replay.take(choice, witness);
    return witness;
  } catch (const Overlap&) {
    return model_witness(model::with_overlaps(test), model, shown, options);
  } catch (const model::LimitReached&) {
    return std::nullopt;
  }
}

}  // namespace i2e
