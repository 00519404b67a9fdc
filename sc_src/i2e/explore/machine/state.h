#pragma once

#include <optional>
#include <string>
#include <vector>

#include "i2e/explore/exploration.h"
#include "i2e/machine/ccm.h"
#include "i2e/machine/load_queue.h"
#include "i2e/machine/processor.h"
#include "i2e/machine/segment.h"
#include "i2e/machine/sizes.h"
#include "i2e/machine/store_buffer.h"
#include "i2e/machine/topology.h"
#include "i2e/program/access_check.h"

namespace i2e::explore {

// The blocks that the SystemC modules own, side by side and without sockets.
struct MachineState {
  struct Core {
    Rob rob;
    LoadQueue queue;
    StoreBuffer buffer;  // on CCM
  };

  std::vector<Core> cores;
  std::vector<Segment> segments;  // on HMB
  Ccm ccm;                        // HMB uses only its memory
  std::optional<Stray> stray;     // the run's first
};

// One firing. `unit` is a core, or for the last three a segment.
struct Move {
  enum Type : std::uint8_t {
    fetch,    // `value` is the predicted pc
    execute,  // of the ROB slot `index`, like the next two
    predict,
    issue,
    commit,
    sc_fail,
    release,
    st_req,   // of the store buffer's entry `index`
    serve,    // of the request buffer's entry `index`
    reorder,  // of the request at position `index`, like the next
    bypass,
    flow,
  };

  Type type;
  std::uint16_t unit;
  Slot index = 0;
  Word value = 0;
};

// Fires the machine's rules on a MachineState, and carries their requests and responses.
class MachineRules {
 public:
  // With `holds_stray`, a run that goes astray is marked so in its state, and goes on.
  MachineRules(const Program& program, Machine machine, Topology topology, Sizes sizes,
               bool holds_stray = false);

  const Program& program() const { return program_; }
  Machine machine() const { return machine_; }
  const Topology& topology() const { return topology_; }

  MachineState initial();
  bool is_final(const MachineState& state) const;

  Processor processor(MachineState& state, CoreId core) {
    return {machine_, state.cores[core].rob, state.cores[core].queue, coverage_};
  }
  // The block below the core, or below the segment, can take a request.
  bool has_room(const MachineState& state, CoreId core, Kind kind) const;
  bool can_flow(const MachineState& state, unsigned segment) const;

  // Throws InputError if it retires an access or a jump that is not allowed.
  void fire(MachineState& state, const Move& move);

  // Counts flushes and replays, so that a search can tell whether a move caused one.
  std::uint64_t undone() const;
  std::uint64_t mispredictions() const { return coverage_[Point::kill_by_prediction]; }
  // The entry whose result the last move may have settled.
  std::pair<CoreId, Slot> last_resolved() const { return last_resolved_; }

  // From now on each move is written down in `witness`.
  void record(Witness& witness) { witness_ = &witness; }

 private:
  void fire_core(MachineState& state, const Move& move);
  void commit(MachineState& state, CoreId core);
  void send(MachineState& state, const Request& request);
  void carry_out(MachineState& state, const Handling& handling);
  void complete(MachineState& state, const Service& service);
  void deliver(MachineState& state, const Response& response);
  void report(MachineState& state, const Observation& seen);
  void note_stray(MachineState& state, const Stray& stray) const;
  void fire_recorded(MachineState& state, const Move& move);
  void fire_silently(MachineState& state, const Move& move);

  const Program& program_;
  Machine machine_;
  Topology topology_;
  Sizes sizes_;
  bool holds_stray_;
  Coverage coverage_;
  std::pair<CoreId, Slot> last_resolved_;
  Witness* witness_ = nullptr;
};

// Bytes that two states share exactly when they have the same futures.
void encode(const MachineRules& rules, const MachineState& state, std::vector<std::uint8_t>& key);

// For witnesses: what a move is about to act on, and what a state holds.
std::string describe(const MachineRules& rules, const MachineState& state, const Move& move);
std::string describe(const MachineRules& rules, const MachineState& state);

}  // namespace i2e::explore
