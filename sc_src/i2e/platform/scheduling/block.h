#pragma once

#include <functional>
#include <string>
#include <systemc>
#include <tlm>
#include <vector>

#include "i2e/base/event.h"
#include "i2e/machine/message.h"
#include "i2e/platform/scheduling/run_context.h"

namespace i2e {

using EventPort = tlm::tlm_analysis_port<Observation>;

// A tick is 1 ns, and has this many phases; where SystemC's resolution is coarser than 1 ps, a
// phase is one unit of it. Each block acts only in its own phase. The kernel is free to order
// processes of one instant as it likes, and its choice depends on earlier runs; with no two at one
// instant, a seed replays exactly.
inline constexpr unsigned kPhasesPerTick = 1000;
constexpr unsigned processor_phase(CoreId core) { return 2 * core; }
constexpr unsigned store_buffer_phase(CoreId core) { return 2 * core + 1; }
inline constexpr unsigned kMemoryPhase = 2 * kMaxCores;
inline constexpr unsigned kRouterPhase = kMemoryPhase + 1;
constexpr unsigned segment_phase(unsigned index) { return kRouterPhase + 1 + index; }
inline constexpr unsigned kClockPhase = kPhasesPerTick - 1;

// The period of the RTL's clock. Each run starts with a cycle.
inline constexpr Ticks kTicksPerCycle = 4;

// A module that fires its rules when it wakes, and is reset between runs, since a process can
// elaborate SystemC only once.
class Block : public sc_core::sc_module {
 public:
  // Drops whatever is left of the last run, and takes the sizes and program of the context.
  void reset();

  // What the block holds and waits for, as a line of a hang report; empty when it is idle.
  virtual std::string waiting_for() const = 0;
  virtual bool idle() const { return waiting_for().empty(); }

  // Asks for a call of step() in the tick `due`, or as soon after it as possible.
  void wake_at(Ticks due);
  void wake() { wake_at(0); }

  // Calls `action` just before the first step() that is at least `delay` from now.
  void call_after(const sc_core::sc_time& delay, std::function<void()> action);

  Ticks now() const { return present_phase() / kPhasesPerTick; }
  Ticks elapsed() const { return now() - context_.start; }
  RunContext& context() const { return context_; }

 protected:
  Block(const sc_core::sc_module_name& name, RunContext& context, unsigned phase);

  virtual void restart() = 0;
  virtual void step() = 0;

  Scheduler& scheduler() const { return *context_.scheduler; }
  Coverage& coverage() const { return context_.coverage; }
  // The failure of a block that answers what it was not asked.
  Finding unasked_response(const Response& response) const;

 private:
  struct Call {
    Ticks due;
    std::function<void()> action;
  };

  std::uint64_t present_phase() const {
    const std::uint64_t time = kernel_.time_stamp().value();
    return phase_length_ <= 1 ? time : time / phase_length_;
  }
  void on_alarm();
  void make_due_calls();

  RunContext& context_;
  const sc_core::sc_simcontext& kernel_;
  unsigned phase_;
  sc_core::sc_event alarm_;
  std::uint64_t alarm_phase_ = kNever;
  std::uint64_t phase_length_ = 1;  // in units of the resolution
  std::vector<Call> calls_;
};

sc_core::sc_time duration_of(Ticks ticks);

// "load of x by core 1", for hang reports.
std::string describe(const Request& request, const Program& program);
// The failure of a request that memory answered with `status`.
Finding error_response(const Request& request, const Program& program, const std::string& status,
                       Ticks tick);

}  // namespace i2e
