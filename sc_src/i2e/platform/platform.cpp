#include "i2e/platform/platform.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/base/input_error.h"
#include "i2e/platform/processor_module.h"
#include "i2e/platform/tree_router.h"

namespace i2e {
namespace {

// Where a clock runs for ever, the platform looks this often whether the run has ended.
constexpr Ticks kShortSpan = 256;

Ticks present_tick() { return sc_core::sc_time_stamp().value() / duration_of(1).value(); }

}  // namespace

Platform::Platform(const sc_core::sc_module_name& name, const Shape& shape, Parts& parts,
                   Scheduler& scheduler)
    : sc_module(name),
      parts_(parts),
      context_{.machine = shape.machine, .scheduler = &scheduler},
      monitor_(context_, shape.model.value_or(model_of(shape.machine))) {
  if (shape.cores < 1 || shape.cores > kMaxCores) {
    throw InputError(fmt::format("a platform has 1 to {} cores", kMaxCores));
  }
  for (CoreId core = 0; core < shape.cores; ++core) {
    processors_.push_back(parts.processor(context_, core));
  }
  memory_ = parts.memory(context_, shape.cores);
  context_.takes_bytes = memory_->takes_bytes();
  if (!memory_->reports_performs()) monitor_.judge_live();
  if (shape.machine == Machine::hmb) {
    build_hmb(std::max(shape.segments, 2 * shape.cores - 1));
  } else {
    build_ccm();
  }
  for (const auto& processor : processors_) processor->events.bind(context_.events);
  memory_->events.bind(context_.events);
  subscribe(monitor_);
}

Platform::~Platform() {
  // Ports hold payloads of each other's pools, so all let go before any is destroyed.
  static const Program nothing;
  context_.program = &nothing;
  for (Block* block : active_) block->reset();
}

void Platform::build_ccm() {
  for (CoreId core = 0; core < processors_.size(); ++core) {
    std::unique_ptr<Stage> buffer = parts_.store_buffer_stage(context_, core);
    parts_.connect(processors_[core]->downstream.socket, buffer->upstream.socket);
    parts_.connect(buffer->downstream.socket, memory_->socket(core));
    store_buffers_.push_back(std::move(buffer));
  }
}

void Platform::build_hmb(unsigned segments) {
  auto router = std::make_unique<TreeRouter>("router", context_, processors_.size(), segments);
  for (CoreId core = 0; core < processors_.size(); ++core) {
    parts_.connect(processors_[core]->downstream.socket, router->from_core(core));
  }
  for (unsigned index = 0; index < segments; ++index) {
    std::unique_ptr<Stage> segment = parts_.segment_stage(context_, index);
    parts_.connect(router->to_segment(index), segment->upstream.socket);
    parts_.connect(segment->downstream.socket, router->from_segment(index));
    segments_.push_back(std::move(segment));
  }
  parts_.connect(router->to_memory(), memory_->socket(0));
  router_ = std::move(router);
}

void Platform::subscribe(tlm::tlm_analysis_if<Observation>& subscriber) {
  context_.events.subscribe(subscriber);
}

void Platform::load(const Program& program) {
  if (program.threads.size() > processors_.size()) {
    throw InputError(program.file, 0,
                     fmt::format("it has {} threads, and the platform only {} cores",
                                 program.threads.size(), processors_.size()));
  }
  context_.program = &program;
  context_.profile = predicts_values(context_.machine) ? ValueProfile(program) : ValueProfile();
  monitor_.load(program);
}

const Finding& Platform::run(const RunOptions& options) {
  if (context_.program == nullptr) throw InputError("no program is loaded");
  const Sizes& sizes = options.sizes;
  for (const unsigned size : {sizes.rob, sizes.store_buffer, sizes.request_buffer, sizes.segment}) {
    if (size < 1 || size > kMaxSlots) {
      throw InputError(fmt::format("a buffer has 1 to {} entries", kMaxSlots));
    }
  }
  parts_.require_room(*context_.program, sizes);
  context_.sizes = sizes;
  // A run that was halted may have left anything in the blocks that it used.
  if (abandoned_) {
    for (Block* block : active_) block->reset();
  }
  Scheduler& scheduler = *context_.scheduler;
  scheduler.start(options.seed);
  // A block whose clock never stops would spend most cycles on waiting, and seldom be crowded.
  if (context_.free_running) scheduler.hurry(scheduler.random().pick({2U, 4U, 4U, 5U, 6U, 8U}));
  if (context_.machine == Machine::hmb) choose_topology(options);
  monitor_.start_run(options.instruction_limit, options.scoreboard, options.holds_stray);
  watchdog_.start_run(context_.program->threads.size(), context_.topology.parent.size());
  context_.steps = 0;
  context_.events.clear();
  context_.start = (present_tick() + kTicksPerCycle - 1) / kTicksPerCycle * kTicksPerCycle;
  reset_blocks();
  parts_.start_run();

  simulate();
  if (!context_.halted && memory_->read_back()) simulate();
  if (!context_.halted && options.scoreboard) check_final_state();
  if (const std::optional<Addr> address = monitor_.failed_address()) {
    monitor_.add_to_finding(memory_->history(address));
  }
  return monitor_.finding();
}

void Platform::choose_topology(const RunOptions& options) {
  const std::size_t threads = context_.program->threads.size();
  if (!options.topology) {
    // A stream of its own, so that naming the drawn tree replays the same run.
    Random random(Random::derive(options.seed, 0));
    context_.topology = Topology::draw(threads, random);
    return;
  }
  options.topology->require_cores_for(*context_.program);
  if (options.topology->parent.size() > segments_.size()) {
    throw InputError("the topology has more segments than the platform");
  }
  context_.topology = *options.topology;
}

void Platform::reset_blocks() {
  active_.clear();
  for (CoreId core = 0; core < context_.program->threads.size(); ++core) {
    active_.push_back(processors_[core].get());
    if (!store_buffers_.empty()) active_.push_back(store_buffers_[core].get());
  }
  if (router_) {
    for (std::size_t index = 0; index < context_.topology.parent.size(); ++index) {
      active_.push_back(segments_[index].get());
    }
    active_.push_back(router_.get());
  }
  active_.push_back(memory_.get());
  abandoned_ = true;
  for (Block* block : active_) block->reset();
}

void Platform::simulate() {
  const Ticks span = context_.free_running ? kShortSpan : Watchdog::kPeriod;
  Ticks end = std::max(context_.start, present_tick()) + span;
  Ticks next_look = end + Watchdog::kPeriod - span;
  while (true) {
    sc_core::sc_start(duration_of(end) - sc_core::sc_time_stamp(), sc_core::SC_EXIT_ON_STARVATION);
    if (context_.fault) {
      context_.halted = false;
      monitor_.halt(*std::exchange(context_.fault, std::nullopt));
    }
    if (auto fault = parts_.fault()) monitor_.halt(std::move(*fault));
    if (context_.halted) return;
    if (idle()) break;
    if (!sc_core::sc_pending_activity()) {
      return report_hang("deadlock", "no block can take a step");
    }
    const bool looks = end >= next_look;
    // The kernel does not move time towards an event that lies beyond the span.
    const sc_core::sc_time next_event =
        sc_core::sc_time_stamp() + sc_core::sc_time_to_pending_activity();
    end = next_event.value() / duration_of(1).value() + span;
    if (!looks) continue;
    next_look = end + Watchdog::kPeriod - span;
    Mask running = 0;
    for (CoreId core = 0; core < monitor_.cores().size(); ++core) {
      if (!processors_[core]->idle()) running |= bit(core);
    }
    if (const auto hang = watchdog_.look(monitor_, running, context_.steps)) {
      return report_hang(hang->cause, hang->headline);
    }
  }
  abandoned_ = sc_core::sc_pending_activity();
}

bool Platform::idle() const {
  return std::ranges::all_of(active_, [](const Block* block) { return block->idle(); });
}

void Platform::check_final_state() {
  const Program& program = *context_.program;
  ProgramChecker& checker = monitor_.checker();
  for (CoreId core = 0; core < program.threads.size(); ++core) {
    if (processors_[core]->strayed())
      monitor_.note_stray({0, monitor_.cores()[core].last_pc, core});
  }
  if (context_.halted) return;
  monitor_.finish();
  bool holds = true;
  for (CoreId core = 0; core < program.threads.size(); ++core) {
    const std::vector<Word>& registers = processors_[core]->registers();
    for (std::size_t reg = 1; reg < registers.size(); ++reg) {
      holds = holds && checker.check_register(core, reg, registers[reg]);
    }
  }
  if (!holds) return monitor_.halt(checker.finding());
  for (std::size_t index = 0; index < program.locations.size(); ++index) {
    monitor_.check_memory(index, memory_->peek(program.locations[index].address));
  }
}

void Platform::report_hang(const char* cause, const std::string& headline) {
  std::string text = fmt::format("hang at tick {}: {}", elapsed(), headline);
  if (const std::string lost = memory_->lost_request(); !lost.empty())
    text = fmt::format("hang at tick {}: {}\n  {}", elapsed(), lost, headline);
  for (const Block* block : active_) {
    if (!block->idle()) text += fmt::format("\n  {}: {}", block->basename(), block->waiting_for());
  }
  monitor_.halt({Status::failed, cause, text + memory_->history(std::nullopt)});
}

Word Platform::register_value(CoreId core, Reg reg) const {
  return processors_.at(core)->registers().at(reg);
}

}  // namespace i2e
