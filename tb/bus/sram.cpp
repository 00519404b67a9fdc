// A RAM with a write port and a read port, whose addresses count words. Data comes a cycle after
// its address, is that from before a write in that cycle, and stays.

#include "bus/bus.h"

namespace i2e::bus {
namespace {

enum SramPin : std::uint8_t {
  kWriteAddress,
  kWrites,
  kWriteData,
  kWriteStrobes,
  kReadAddress,
  kReads,
  kReadData
};

class SramServer final : public Server {
 public:
  SramServer(const Port& port, Surroundings& world) : port_(port), memory_(world.memory) {}

  void drive() override { data_.put(port_[kReadData]); }

  void sample() override {
    const unsigned width = port_.data_bytes;
    if (port_[kReads].get_or(1) != 0)
      data_ = memory_.read(port_[kReadAddress].get() * width + port_.offset, width);
    if (port_[kWrites].is_high())
      memory_.write(port_[kWriteAddress].get() * width + port_.offset, width,
                    Beat::on(port_[kWriteData], port_[kWriteStrobes]));
  }

 private:
  const Port& port_;
  Memory& memory_;
  Beat data_;
};

}  // namespace

const Bus& sram() {
  using enum Role::Need;
  static constexpr auto kRoles = std::to_array<Role>({{"waddr", true, always, true},
                                                      {"we wen", true, always},
                                                      {"wdata", true, always},
                                                      {"wstrb wmask be", true},
                                                      {"raddr", true, always},
                                                      {"rd re ren", true},
                                                      {"rdata", false, always}});
  static const Bus bus = {"SRAM",
                          kRoles,
                          {kReadAddress, kWriteAddress},
                          {kReadData, kWriteData},
                          kWriteStrobes,
                          make_end<Server, SramServer>,
                          nullptr,
                          Bus::words,
                          true};
  return bus;
}

}  // namespace i2e::bus
