#include "block/bus_rig.h"

#include <bit>

#include "block/model_block.h"
#include "i2e/base/input_error.h"

namespace i2e {

bus::Wiring wiring_of(const RtlModel& rtl) {
  if (const auto* const block = dynamic_cast<const ModelBlock*>(&rtl.block()))
    return block->wiring();
  std::vector<Net> nets;
  for (const Pin& pin : rtl.pins())
    nets.push_back({pin.name, {pin.data, 0, pin.bits}, pin.is_input});
  return {nets};
}

BusRig::BusRig(const RtlModel& rtl) : rtl_(rtl), wiring_(wiring_of(rtl)) {
  try {
    wiring_.require_whole(false);
    wiring_.require_whole(true);
  } catch (const InputError& error) {
    rtl.refuse(error.what());
  }
  unsigned widest = 0;
  for (const bus::Port& port : wiring_.ports) {
    if (port.is_manager || port.bus->drive == nullptr) continue;
    ports_.push_back(&port);
    widest = std::max(widest, port.address_bits);
  }
  std::erase_if(ports_, [widest](const bus::Port* port) { return port->address_bits < widest; });
}

bool BusRig::has_memory_behind() const {
  return std::ranges::any_of(wiring_.ports, &bus::Port::is_manager);
}

unsigned BusRig::id_spaces() const {
  const unsigned needed = ports_[0]->id_bits + std::bit_width(ports_.size() - 1);
  return std::ranges::any_of(wiring_.ports,
                             [needed](const bus::Port& port) {
                               return port.is_manager && port.id_bits != 0 && port.id_bits < needed;
                             })
             ? 1
             : ports_.size();
}

void BusRig::start(const BusFacts& facts, std::uint64_t seed) {
  world.ranges = facts.ranges;
  world.may = facts.may;
  world.start(seed);
  drivers_.clear();
  servers_.clear();
  for (const bus::Port* port : ports_) drivers_.push_back(port->bus->drive(*port, world));
  for (bus::Port& port : wiring_.ports) {
    port.offset = facts.has_memory_per_port ? Addr{servers_.size()} << 56 : 0;
    if (port.is_manager) servers_.push_back(port.bus->serve(port, world));
  }
  rtl_.reset();
  // AXI allows no valid at the first edge after a reset.
  std::vector<bus::Reply> none;
  drive();
  sample(none, [](unsigned) {});
  rise();
}

void BusRig::drive() {
  for (serving_ = 0; serving_ < servers_.size(); ++serving_) servers_[serving_]->drive();
  for (const auto& one : drivers_) one->drive();
  if (rtl_.takes_randomness()) rtl_.randomize(world.random.next());
  rtl_.settle();
}

}  // namespace i2e
