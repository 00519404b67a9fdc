#include "block/tlm_memory.h"

#include <fmt/core.h>

#include <deque>

#include "block/bus_memory.h"
#include "block/tlm_block.h"
#include "i2e/base/input_error.h"
#include "i2e/platform/sockets/initiator_port.h"

namespace i2e {
namespace {

class TlmMemory final : public BusMemory, TlmBench, InitiatorPort::Client {
 public:
  TlmMemory(const sc_core::sc_module_name& name, RunContext& context, unsigned cores,
            MakeTlmBlock& make, const AddressRanges& ranges, const std::string& file)
      : BusMemory(name, context, cores) {
    bus_.ranges = ranges;
    context.free_running = true;
    make(*this);
    if (links_.empty()) throw InputError(file, 0, "its I2E_TLM_BLOCK attaches no socket");
  }

 private:
  struct Link {
    Link(const char* name, Block& owner, Client& client) : port(name, owner, client) {}

    InitiatorPort port;
    std::deque<Request> queue;
  };

  void add_port(Target<kBusWidth>& target, unsigned bits) override {
    Client& client = *this;
    links_.emplace_back(fmt::format("bus{}", links_.size()).c_str(), *this, client)
        .port.socket.bind(target);
    bus_.word_bytes = std::min(bus_.word_bytes, std::bit_floor(std::max(bits / 8, 1U)));
  }

  void start_bus() override {
    for (Link& link : links_) {
      link.port.reset();
      link.queue.clear();
    }
  }

  void transfer(const Request& request) override {
    links_[request.core % links_.size()].queue.push_back(request);
    wake();
  }

  void advance() override {
    for (auto& [port, queue] : links_) {
      while (!queue.empty() && port.ready() && !context().halted) {
        const Request request = queue.front();
        queue.pop_front();
        port.send(request);
      }
    }
  }

  void on_response(const Response& response, unsigned /*port*/) override { transferred(response); }

  bool take_error(const Request& request, const std::string& status) override {
    const bool unanswered = status == "TLM_INCOMPLETE_RESPONSE";
    refused(
        request,
        status + (unanswered ? "; a target without nb_transport_fw needs attach_blocking" : ""));
    return true;
  }

  std::deque<Link> links_;
};

}  // namespace

std::unique_ptr<MemorySystem> make_tlm_memory(RunContext& context, unsigned cores,
                                              MakeTlmBlock& make, const AddressRanges& ranges,
                                              const std::string& file) {
  return std::make_unique<TlmMemory>("memory", context, cores, make, ranges, file);
}

}  // namespace i2e
