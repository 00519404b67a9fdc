#pragma once

#include <deque>
#include <vector>

#include "i2e/platform/sockets/initiator_port.h"
#include "i2e/platform/sockets/target_port.h"

namespace i2e {

// The edges of HMB's tree. Sockets are bound once for a process, while each run may have another
// tree, so every core and segment is bound to this interconnect, which follows the context's
// topology. It adds no delay, and children that wait for one parent go first come, first served.
// Memory may take its time and answer in any order, so what could not pass a request in a segment
// waits here until memory has answered that request.
class TreeRouter final : public Block, TargetPort::Server, InitiatorPort::Client {
 public:
  TreeRouter(const sc_core::sc_module_name& name, RunContext& context, unsigned cores,
             unsigned segments);

  TargetSocket& from_core(CoreId core) { return children_[core].socket; }
  TargetSocket& from_segment(unsigned segment) { return children_[cores_ + segment].socket; }
  InitiatorSocket& to_segment(unsigned segment) { return parents_[segment + 1].socket; }
  InitiatorSocket& to_memory() { return parents_[0].socket; }

  std::string waiting_for() const override;
  bool idle() const override { return waiting_.empty() && parents_[0].outstanding() == 0; }

 private:
  void restart() override;
  void step() override;
  bool take(const Request& request, unsigned child) override;
  void needs_resume(unsigned child) override;
  void on_response(const Response& response, unsigned parent) override;

  bool waits_for_memory(const Request& request) const;
  unsigned parent_of(unsigned child) const;

  unsigned cores_;
  std::deque<TargetPort> children_;    // cores, then segments
  std::deque<InitiatorPort> parents_;  // memory, then segments
  std::vector<unsigned> waiting_;      // children, oldest first
  std::vector<unsigned> retrying_;
  std::vector<bool> contested_;  // by parent: some child waits for it
};

}  // namespace i2e
