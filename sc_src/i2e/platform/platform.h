#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "i2e/platform/parts.h"
#include "i2e/platform/watching/monitor.h"
#include "i2e/platform/watching/watchdog.h"

namespace i2e {

// What is fixed once SystemC has elaborated.
struct Shape {
  Machine machine = Machine::ccm_vp;
  std::optional<Model> model;  // to hold the machine to; its own if absent
  unsigned cores = 2;          // the most that a program may use
  unsigned segments = 0;       // the most that a given topology may use
};

// What may change from run to run.
struct RunOptions {
  std::uint64_t seed = 1;
  Sizes sizes;
  std::optional<Topology> topology;  // of hmb; drawn from the seed if absent
  std::uint64_t instruction_limit = 1'000'000;
  bool scoreboard = true;    // off only to measure what it costs
  bool holds_stray = false;  // a run that goes astray is not refused, and goes on
};

// A whole machine under the scoreboard. Make it before the first sc_start, then load and run any
// number of programs.
class Platform final : public sc_core::sc_module {
 public:
  Platform(const sc_core::sc_module_name& name, const Shape& shape, Parts& parts,
           Scheduler& scheduler);
  ~Platform() override;

  // Binds a subscriber of your own to every analysis port.
  void subscribe(tlm::tlm_analysis_if<Observation>& subscriber);

  // `program` must outlive its runs. Throws InputError if it needs more cores than there are.
  void load(const Program& program);
  // Resets every block and calls sc_start until the program has ended or something is wrong. The
  // result depends on the program and the options alone.
  const Finding& run(const RunOptions& options);

  // These describe the last run.
  Word register_value(CoreId core, Reg reg) const;
  Word memory_value(Addr address) { return memory_->peek(address); }
  std::uint64_t retired() const { return monitor_.retired(); }
  Pc last_pc(CoreId core) const { return monitor_.cores().at(core).last_pc; }
  const std::optional<Stray>& stray() const { return monitor_.stray(); }
  const Topology& topology() const { return context_.topology; }
  Ticks elapsed() const { return memory_->elapsed(); }

  // The scoreboard goes by what retires, and not by performs.
  bool judges_live() const { return monitor_.judges_live(); }
  // Counted over all runs; the caller may clear it.
  Coverage& coverage() { return context_.coverage; }

 private:
  void build_ccm();
  void build_hmb(unsigned segments);
  void choose_topology(const RunOptions& options);
  void reset_blocks();
  void simulate();
  void check_final_state();
  void report_hang(const char* cause, const std::string& headline);
  bool idle() const;

  Parts& parts_;
  RunContext context_;
  Monitor monitor_;
  Watchdog watchdog_;
  std::vector<std::unique_ptr<ProcessorModule>> processors_;
  std::vector<std::unique_ptr<Block>> store_buffers_;
  std::vector<std::unique_ptr<Block>> segments_;
  std::unique_ptr<Block> router_;
  std::unique_ptr<MemorySystem> memory_;
  std::vector<Block*> active_;  // the blocks that the current run uses
  bool abandoned_ = false;      // the last run did not come to rest
};

}  // namespace i2e
