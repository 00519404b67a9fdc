#pragma once

#include "bus/wiring.h"
#include "i2e/target/run/bench_report.h"
#include "i2e/verilog/model.h"

namespace i2e::bench {

// The bench's own addresses, from the base of a range that no cache holds back.
inline constexpr Addr kFinish = 0, kConsole = target::kBenchConsole, kWindow = 0x1000;

// Where a system's program and the bench lie.
struct AddressMap {
  unsigned xlen = 32;
  AddressRange ram = {};
  Addr entry = 0;  // of the program. All that is not RAM from there on holds jumps to it.
  Addr io = 0;

  // Throws InputError.
  static AddressMap of(const Manifest& manifest);
  void note_in(Manifest& manifest) const;
};

// A Verilated system with its clocks and resets, and one memory behind all its manager ports.
class Bench {
 public:
  // Throws InputError.
  Bench(const std::string& path, const Manifest& manifest);

  bus::Wiring& wiring() { return wiring_; }
  bus::Surroundings world;

  // From power-on, through a reset. An empty path records no waveform.
  void start(const AddressMap& map, std::string_view program, std::uint64_t seed,
             const std::string& wave = "");
  void step() {
    for (const auto& server : servers_) server->drive();
    half_cycle(false);
    for (const auto& server : servers_) server->sample();
    half_cycle(true);
    world.tick();
  }
  std::optional<std::string> take_stop() { return model_.take_stop(); }

 private:
  void half_cycle(bool level) {
    constexpr unsigned kHalfPeriod = 5;
    wiring_.set_clocks(level);
    model_.evaluate();
    if (time_) model_.sample(*time_ += kHalfPeriod);
  }

  VerilogModel model_;
  bus::Wiring wiring_;
  std::vector<std::unique_ptr<bus::Server>> servers_;
  std::optional<std::uint64_t> time_;  // while it records
};

}  // namespace i2e::bench
