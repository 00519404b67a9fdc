#include "i2e/platform/tree_router.h"

#include <fmt/format.h>

#include "i2e/machine/segment.h"

namespace i2e {

TreeRouter::TreeRouter(const sc_core::sc_module_name& name, RunContext& context, unsigned cores,
                       unsigned segments)
    : Block(name, context, kRouterPhase), cores_(cores), contested_(segments + 1) {
  TargetPort::Server& server = *this;
  InitiatorPort::Client& client = *this;
  for (unsigned child = 0; child < cores + segments; ++child) {
    children_.emplace_back(fmt::format("child{}", child).c_str(), *this, server, child);
  }
  for (unsigned parent = 0; parent <= segments; ++parent) {
    parents_.emplace_back(fmt::format("parent{}", parent).c_str(), *this, client, parent);
  }
}

void TreeRouter::restart() {
  for (TargetPort& port : children_) port.reset();
  for (InitiatorPort& port : parents_) port.reset();
  waiting_.clear();
  contested_.assign(contested_.size(), false);
}

void TreeRouter::step() {
  retrying_.swap(waiting_);
  waiting_.clear();
  for (const unsigned child : retrying_) contested_[parent_of(child)] = false;
  for (const unsigned child : retrying_) children_[child].resume();
}

bool TreeRouter::take(const Request& request, unsigned child) {
  const unsigned parent = parent_of(child);
  if (contested_[parent] || !parents_[parent].ready() ||
      (parent == 0 && waits_for_memory(request))) {
    contested_[parent] = true;
    waiting_.push_back(child);
    return false;
  }
  parents_[parent].send(request);
  return true;
}

bool TreeRouter::waits_for_memory(const Request& request) const {
  if (parents_[0].outstanding() == 0) return false;
  bool waits = false;
  parents_[0].for_each_outstanding(
      [&](const Request& older) { waits |= !may_pass(request, older); });
  return waits;
}

void TreeRouter::needs_resume(unsigned child) { waiting_.push_back(child); }

void TreeRouter::on_response(const Response& response, unsigned parent) {
  if (parent == 0 && contested_[0]) wake();
  if (response.core >= context().topology.port.size()) return;
  unsigned child = response.core;
  for (unsigned above = parent_of(child); above != parent; above = parent_of(child)) {
    if (above == 0) return;
    child = cores_ + above - 1;
  }
  children_[child].respond(response);
}

unsigned TreeRouter::parent_of(unsigned child) const {
  const Topology& tree = context().topology;
  return 1 + (child < cores_ ? tree.port[child] : tree.parent[child - cores_]);
}

std::string TreeRouter::waiting_for() const {
  if (idle()) return "";
  return fmt::format("{} requests wait for room in the next segment, and {} are in memory",
                     waiting_.size(), parents_[0].outstanding());
}

}  // namespace i2e
