#include "block/tlm_memory.h"

#include <fmt/format.h>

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
            MakeTlmBlock& make, const BusFacts& facts, const std::string& file)
      : BusMemory(name, context, cores), facts_(facts) {
    bus_.ranges = facts.ranges;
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

  // A word with byte enables, or a burst of words.
  Frame frame_for(const Request& request) {
    Random& random = scheduler().random();
    if ((request.kind == Kind::store && !facts_.may[bus::kByteEnables]) ||
        !random.percent(frame_percent_))
      return {};
    const unsigned longest = !facts_.may[bus::kBursts] ? 0
                             : facts_.frames_all       ? 2
                                                       : random.below(4);
    const unsigned length = bus_.word_bytes << longest, before = request.address % length;
    const bool fits = std::ranges::any_of(bus_.ranges, [&](const AddressRange& range) {
      const Addr offset = request.address - before - range.base;
      return offset < range.size && length <= range.size - offset;
    });
    return fits ? Frame{before, length} : Frame();
  }

  void start_bus() override {
    frame_percent_ = !facts_.may[bus::kBursts] && !facts_.may[bus::kByteEnables] ? 0
                     : facts_.frames_all ? 100
                                         : scheduler().random().pick({0U, 20U, 80U});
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
        port.send(request, frame_for(request));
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

  const BusFacts& facts_;
  std::deque<Link> links_;
  unsigned frame_percent_ = 0;
};

}  // namespace

std::unique_ptr<MemorySystem> make_tlm_memory(RunContext& context, unsigned cores,
                                              MakeTlmBlock& make, const BusFacts& facts,
                                              const std::string& file) {
  return std::make_unique<TlmMemory>("memory", context, cores, make, facts, file);
}

}  // namespace i2e
