#include "block/axi_pins.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <map>

namespace i2e {
namespace {

constexpr unsigned kIncrementing = 1;
// Its response comes from the final destination, so every other port can then see the write.
constexpr unsigned kNormalNonBufferable = 0b0010;
constexpr unsigned kProbeCycles = 100'000;

// Finds the pins of the ports that have one prefix.
class AxiFinder {
 public:
  AxiFinder(const RtlModel& rtl, std::string prefix, unsigned ports)
      : rtl_(rtl), prefix_(std::move(prefix)), ports_(ports) {}

  AxiPins port(unsigned index) {
    index_ = index;
    AxiPins pins = {.ar = address_channel("ar"),
                    .aw = address_channel("aw"),
                    .write_valid = find("wvalid", kIn),
                    .write_ready = find("wready", kOut),
                    .write_data = find("wdata", kIn),
                    .write_strobes = find("wstrb", kIn),
                    .write_last = find("wlast", kIn, kOptional),
                    .r = response_channel("r"),
                    .b = response_channel("b"),
                    .read_data = find("rdata", kOut)};
    const unsigned bits = pins.write_data.bits;
    if (bits < 8 || !std::has_single_bit(bits) || pins.read_data.bits != bits ||
        pins.write_strobes.bits != bits / 8) {
      rtl_.refuse(
          fmt::format("{0}wdata and {0}rdata need the same 8, 16, 32 or more bits for each port, "
                      "and {0}wstrb one for each byte",
                      prefix_));
    }
    if (pins.ar.id.bits != pins.r.id.bits || pins.aw.id.bits != pins.b.id.bits) {
      rtl_.refuse(
          fmt::format("{0}rid needs the width of {0}arid, and {0}bid that of {0}awid", prefix_));
    }
    return pins;
  }

 private:
  static constexpr bool kIn = true;
  static constexpr bool kOut = false;
  static constexpr bool kOptional = true;

  AxiPins::AddressChannel address_channel(const std::string& name) const {
    return {find(name + "valid", kIn),           find(name + "ready", kOut),
            find(name + "id", kIn, kOptional),   find(name + "addr", kIn),
            find(name + "size", kIn, kOptional), find(name + "burst", kIn, kOptional),
            find(name + "lock", kIn, kOptional), find(name + "cache", kIn, kOptional)};
  }

  AxiPins::ResponseChannel response_channel(const std::string& name) const {
    return {find(name + "valid", kOut), find(name + "ready", kIn),
            find(name + "id", kOut, kOptional), find(name + "resp", kOut, kOptional)};
  }

  AxiPins::Field find(const std::string& name, bool is_input, bool is_optional = false) const {
    for (const Pin& pin : rtl_.pins()) {
      if (pin.is_input != is_input || plain_name(pin) != prefix_ + name) continue;
      if (pin.bits % ports_ != 0) {
        rtl_.refuse(fmt::format("the {} bits of {} cannot be shared by {} ports", pin.bits,
                                pin.name, ports_));
      }
      return {{pin.data, pin.bits}, pin.bits / ports_ * index_, pin.bits / ports_};
    }
    if (is_optional) return {};
    rtl_.refuse(
        fmt::format("it has no {} called {}{}", is_input ? "input" : "output", prefix_, name));
  }

  const RtlModel& rtl_;
  std::string prefix_;
  unsigned ports_;
  unsigned index_ = 0;
};

bool is_awvalid(const Pin& pin) { return plain_name(pin).ends_with("awvalid"); }

}  // namespace

bool AxiPins::are_on(const RtlModel& rtl) { return std::ranges::any_of(rtl.pins(), is_awvalid); }

std::vector<AxiPins> AxiPins::all_on(const RtlModel& rtl) {
  std::map<std::string, unsigned> prefixes;
  for (const Pin& pin : rtl.pins()) {
    if (!is_awvalid(pin)) continue;
    if (!pin.is_input) {
      rtl.refuse(fmt::format(
          "{} is an output, so it needs a memory below it; make a top module that has both",
          pin.name));
    }
    const std::string name = plain_name(pin);
    prefixes[name.substr(0, name.rfind("awvalid"))] = pin.bits;
  }
  std::vector<AxiPins> ports;
  for (const auto& [prefix, count] : prefixes) {
    AxiFinder finder(rtl, prefix, count);
    for (unsigned index = 0; index < count; ++index) ports.push_back(finder.port(index));
  }
  return ports;
}

void AxiPins::AddressChannel::put(const Request& request, std::uint64_t transaction_id) const {
  valid.set(1);
  id.set(transaction_id);
  address.set(request.address);
  size.set(std::countr_zero(request.size));
  burst.set(kIncrementing);
  lock.set(is_atomic(request.kind));
  cache.set(kNormalNonBufferable);
}

void AxiPins::put_data(const Request& request, std::uint64_t noise) const {
  for (unsigned done = 0; done < write_data.bits; done += 64) {
    write_data.pin.set_field(write_data.first + done, std::min(write_data.bits, 64U), noise);
    write_strobes.pin.set_field(write_strobes.first + done / 8, std::min(write_strobes.bits, 8U),
                                0);
  }
  const unsigned lane = request.address % data_bytes();
  write_data.pin.set_field(write_data.first + 8 * lane, 8 * request.size, request.data);
  write_strobes.pin.set_field(write_strobes.first + lane, request.size, ~Mask{0});
  write_valid.set(1);
  write_last.set(1);
}

Word AxiPins::data_for(const Request& request) const {
  return read_data.pin.field(read_data.first + 8 * (request.address % data_bytes()),
                             8 * request.size);
}

bool grants_exclusives(const RtlModel& rtl, const AxiPins& port, const AddressRanges& ranges) {
  if (port.ar.lock.bits == 0 || port.aw.lock.bits == 0 || port.b.status.bits == 0) return false;
  rtl.reset();
  port.r.ready.set(1);
  Random random;
  return std::ranges::all_of(ranges, [&](const AddressRange& range) {
    const auto size = static_cast<std::uint8_t>(std::min(port.data_bytes(), 4U));
    port.ar.put({.kind = Kind::lr, .size = size, .address = range.base}, 0);
    for (unsigned cycle = 0; cycle < kProbeCycles; ++cycle) {
      rtl.randomize(random.next());
      rtl.settle();
      const bool taken = port.ar.ready.get() != 0;
      const bool answered = port.r.valid.get() != 0;
      const bool granted = port.r.status.get() == AxiPins::kExclusiveOkay;
      rtl.rise();
      if (taken) port.ar.valid.set(0);
      if (answered) return granted;
    }
    return false;
  });
}

}  // namespace i2e
