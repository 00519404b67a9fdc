#include "i2e/explore/model/monitor.h"

#include "i2e/check/trace/instruction_event.h"

namespace i2e {

using model::Rule;

ModelMonitor::ModelMonitor(const model::Layout& layout)
    : layout_(&layout), written_(layout.cells(), {kInitialTag}) {}

void ModelMonitor::report(model::Step step, const model::Effect& effect,
                          std::vector<Observation>& out) {
  if (model::executes_instruction(step.rule)) out.push_back(retirement(step, effect));
  if (step.rule == Rule::deq_sb || (step.rule == Rule::st && layout_->model() == Model::sc)) {
    out.push_back(perform(step.core, effect));
  }
}

Observation ModelMonitor::retirement(model::Step step, const model::Effect& effect) {
  const Program& program = layout_->program();
  const Instruction& ins = program.threads[step.core].code[effect.pc];
  Event event = {.kind = event_kind(ins, layout_->model()),
                 .failed = step.rule == Rule::sc_fail,
                 .core = step.core,
                 .read = effect.read,
                 .written = effect.written,
                 .pc = effect.pc};
  name_registers(event, ins);
  if (!is_access(ins.kind)) return {event, effect.result};

  event.address = layout_->address_of(effect.cell);
  event.size = program.size_in_events(ins.size);
  std::vector<Tag>& written = written_[effect.cell];
  if (layout_->unit() != 0) {
    event.from = kNoTag;  // one tag cannot name the sources of several cells
  } else if (step.rule == Rule::ld_sb) {
    event.from = buffered_[{effect.owner, effect.cell}][effect.rank];
  } else if (ins.kind != Kind::store && ins.kind != Kind::sc) {
    event.from = written[written.size() - 1 - effect.staleness];
  }
  if (step.rule == Rule::st) buffered_[{step.core, effect.cell}].push_back(event.tag = ++last_tag_);
  if (step.rule == Rule::amo || step.rule == Rule::sc) written.push_back(event.tag = ++last_tag_);
  return {event, effect.result};
}

Observation ModelMonitor::perform(CoreId core, const model::Effect& effect) {
  std::deque<Tag>& buffered = buffered_[{core, effect.cell}];
  const Tag tag = buffered.front();
  buffered.pop_front();
  written_[effect.cell].push_back(tag);
  return {{.kind = EventKind::perform,
           .size = static_cast<std::uint8_t>(effect.parts * layout_->unit()),
           .core = core,
           .address = layout_->address_of(effect.cell),
           .written = effect.written,
           .tag = tag}};
}

}  // namespace i2e
