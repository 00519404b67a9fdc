// LiteDRAM's native port: commands in order, with addresses that count words of the RAM.

#include <deque>

#include "bus/bus.h"

namespace i2e::bus {
namespace {

enum LitedramPin : std::uint8_t {
  kCmdValid,
  kCmdReady,
  kCmdAddr,
  kCmdWe,
  kWdataValid,
  kWdataReady,
  kWdata,
  kWdataWe,
  kRdataValid,
  kRdataReady,
  kRdata
};

class LitedramServer final : public Server {
 public:
  LitedramServer(const Port& port, Surroundings& world) : port_(port), world_(world) { drive(); }

  void drive() override {
    constexpr std::size_t kDepth = 8;
    port_[kCmdReady].set(is_ready_ = queue_.size() < kDepth && !world_.stalls());
    const bool is_due = !queue_.empty() && queue_.front().due <= world_.cycle;
    port_[kWdataReady].set(takes_data_ = is_due && queue_.front().writes);
    if (offers_data_) return;
    port_[kRdataValid].set(offers_data_ = is_due && !takes_data_ && !awaits_a_write());
    if (!offers_data_) return;
    world_.memory.read(queue_.front().address, port_.data_bytes).put(port_[kRdata]);
    queue_.pop_front();
  }

  void sample() override {
    std::vector<std::pair<Addr, std::uint64_t>>& promised = world_.memory.promised;
    if (offers_data_ && port_[kRdataReady].get_or(1) != 0) offers_data_ = false;
    if (takes_data_ && port_[kWdataValid].is_high()) {
      const Command& command = queue_.front();
      world_.memory.write(command.address, port_.data_bytes,
                          Beat::on(port_[kWdata], port_[kWdataWe]));
      promised.erase(std::ranges::find(promised, std::pair(command.address, command.taken)));
      queue_.pop_front();
    }
    const bool is_asked = port_[kCmdValid].is_high();
    if (!steadiness_.holds(is_asked, is_ready_, [this] {
          return digest_of({port_[kCmdAddr].get(), port_[kCmdWe].get()});
        }))
      world_.note_breach(port_.name, "a command must stay as it is until it is taken");
    if (!is_asked || !is_ready_) return;
    const Addr base = world_.ranges.empty() ? 0 : world_.ranges[0].base,
               offset = port_[kCmdAddr].get() * port_.data_bytes;
    // Some designs leave the RAM's base in the address, for the controller to cut off.
    const Command& command =
        queue_.emplace_back(Command{offset < base ? base + offset : offset, port_[kCmdWe].is_high(),
                                    world_.cycle, world_.later()});
    if (command.writes) promised.emplace_back(command.address, command.taken);
  }

 private:
  struct Command {
    Addr address;
    bool writes;
    std::uint64_t taken;
    std::uint64_t due;
  };

  // The controller keeps the commands of all ports to one address in order.
  bool awaits_a_write() const {
    return std::ranges::any_of(world_.memory.promised, [&read = queue_.front()](const auto& write) {
      return write.first == read.address && write.second < read.taken;
    });
  }

  const Port& port_;
  Surroundings& world_;
  std::deque<Command> queue_;
  bool is_ready_ = false;
  bool takes_data_ = false;
  bool offers_data_ = false;
  Steadiness steadiness_;
};

}  // namespace

const Bus& litedram() {
  using enum Role::Need;
  // clang-format off
  static constexpr auto kRoles = std::to_array<Role>({
      {"cmdvalid", true, always, true}, {"cmdready", false, always}, {"cmdaddr", true, always},
      {"cmdwe", true, to_write}, {"wdatavalid", true, to_write}, {"wdataready", false, to_write},
      {"wdatadata", true, to_write}, {"wdatawe", true},
      {"rdatavalid", false, always}, {"rdataready", true}, {"rdatadata", false, always}});
  // clang-format on
  static const Bus bus = {"LiteDRAM",       kRoles,     {kCmdAddr},
                          {kRdata, kWdata}, kWdataWe,   make_end<Server, LitedramServer>,
                          nullptr,          Bus::words, true};
  return bus;
}

}  // namespace i2e::bus
