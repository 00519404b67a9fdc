#include "i2e/explore/model/graph.h"

namespace i2e::model {
namespace {

// WMM-D is WMM where no address of a load can have a timestamp.
Model simplest_equal(Model model, const Foresight& foresight) {
  return model == Model::wmm_d && !foresight.has_timed_loads() ? Model::wmm : model;
}

}  // namespace

Graph::Graph(const LitmusTest& test, Model model, bool plain)
    : plain_(plain),
      foresight_(test, model == Model::wmm_d),
      interpreter_(plain ? model : simplest_equal(model, foresight_), test.program,
                   test.has_filter()),
      normaliser_(interpreter_.layout(), foresight_),
      persistent_set_(interpreter_, foresight_) {}

State Graph::start() {
  State state = interpreter_.layout().initial_state();
  if (!plain_) settle(state);
  return state;
}

std::size_t Graph::list_moves(const State& state, std::vector<Step>& moves) {
  if (plain_) {
    interpreter_.enabled_steps(state, moves);
    return moves.size();
  }
  const Layout& layout = interpreter_.layout();
  moves.clear();
  for (CoreId core = 0; core < layout.cores(); ++core) {
    if (interpreter_.has_ended(state, core)) continue;
    interpreter_.add_instruction_steps(state, core, moves);
    // Until it is read a copy only restricts the run, so Copy waits for the load that reads it.
    if (layout.model() == Model::wmm_s &&
        interpreter_.next_instruction(state, core).kind == Kind::load) {
      const Cell cell = interpreter_.next_cell(state, core);
      if (cell != kNoCell) interpreter_.add_copy_steps(state, core, moves, cell);
    }
  }
  interpreter_.add_deq_steps(state, moves);
  return persistent_set_.select(state, moves);
}

Turns Graph::take(State& state, Step move, const Turns& turns) {
  turns_ = turns;
  fire(state, move);
  if (plain_) return turns_;
  if (move.rule == Rule::copy) fire(state, {Rule::ld_sb, move.target});
  settle(state);
  return turns_;
}

// A core stops where it jumps back, so that a loop of local steps meets its states again.
void Graph::settle(State& state) {
  const Layout& layout = interpreter_.layout();
  for (CoreId core = 0; core < layout.cores(); ++core) {
    while (!interpreter_.has_ended(state, core) &&
           is_local(interpreter_.next_instruction(state, core).kind, layout.model())) {
      local_steps_.clear();
      interpreter_.add_instruction_steps(state, core, local_steps_);
      if (local_steps_.empty() || fire(state, local_steps_.front())) break;
    }
  }
  normaliser_.normalise(state);
}

bool Graph::fire(State& state, Step step) {
  const Layout& layout = interpreter_.layout();
  if (log_ != nullptr) {
    Choice& choice = log_->emplace_back(Choice{step});
    if (takes_entry(step.rule)) {
      choice.entry = layout.entries(state)[step.entry];
      choice.older = count_older(layout.entries(state), step.entry);
    }
  }
  const Pc pc = interpreter_.fire(state, step).pc;
  if (step.rule != Rule::nm || layout.processor(state, step.core).pc > pc) return false;
  const Operands& operands = foresight_.operands(step.core, pc);
  turns_.add(step.core, !operands.from_memory && !operands.are_constant);
  return true;
}

}  // namespace i2e::model
