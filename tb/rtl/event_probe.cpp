#include <Vi2e_event_probe.h>

#include <algorithm>

#include "i2e/trace/trace_writer.h"
#include "rtl/adapters.h"
#include "rtl/rtl_simulator.h"

namespace i2e {
namespace {

class EventProbe final : public tlm::tlm_analysis_if<Observation> {
 public:
  explicit EventProbe(RtlSimulator& simulator)
      : simulator_(simulator), pins_(simulator.make<Vi2e_event_probe>("monitor")) {
    pins_->eval();
  }

  void write(const Observation& seen) override {
    const Event& event = seen.event;
    ++pins_->count_i;
    pins_->core_i = event.core;
    pins_->pc_i = static_cast<std::uint32_t>(event.pc);
    pins_->address_i = event.address;
    pins_->read_i = event.read;
    pins_->written_i = event.written;
    // A SystemVerilog string ends in the lowest byte.
    pins_->kind_i = {};
    std::ranges::reverse_copy(keyword(event.kind), reinterpret_cast<char*>(pins_->kind_i.data()));
    pins_->eval();
    simulator_.sample();
  }

 private:
  RtlSimulator& simulator_;
  std::unique_ptr<Vi2e_event_probe> pins_;
};

}  // namespace

std::unique_ptr<tlm::tlm_analysis_if<Observation>> make_event_probe(RtlSimulator& simulator) {
  return std::make_unique<EventProbe>(simulator);
}

}  // namespace i2e
