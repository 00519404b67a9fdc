#pragma once

#include <vector>

#include "block/address_map.h"
#include "i2e/machine/message.h"
#include "rtl/rtl_model.h"

namespace i2e {

// The pins of one AXI4 subordinate port.
struct AxiPins {
  // A pin, or this port's part of a pin that several share. An optional one may have no bits.
  struct Field {
    Signal pin;
    unsigned first = 0;
    unsigned bits = 0;

    std::uint64_t get() const { return pin.field(first, std::min(bits, 64U)); }
    void set(std::uint64_t value) const { pin.set_field(first, std::min(bits, 64U), value); }
  };
  struct AddressChannel {
    Field valid, ready, id, address, size, burst, lock, cache;

    // Of one beat. An LR or an SC is exclusive.
    void put(const Request& request, std::uint64_t transaction_id) const;
  };
  struct ResponseChannel {
    Field valid, ready, id, status;
  };
  enum Status : std::uint8_t { kOkay, kExclusiveOkay, kSubordinateError, kDecodeError };

  static bool are_on(const RtlModel& rtl);
  // By the names of their pins, and then from the lowest bits. Throws InputError.
  static std::vector<AxiPins> all_on(const RtlModel& rtl);

  unsigned data_bytes() const { return write_data.bits / 8; }
  // The lanes that the strobes leave out get `noise`.
  void put_data(const Request& request, std::uint64_t noise) const;
  Word data_for(const Request& request) const;

  AddressChannel ar, aw;
  Field write_valid, write_ready, write_data, write_strobes, write_last;
  ResponseChannel r, b;
  Field read_data;
};

// Whether an exclusive read of each range is answered with EXOKAY. It resets the block, and takes
// no SystemC time.
bool grants_exclusives(const RtlModel& rtl, const AxiPins& port, const AddressRanges& ranges);

}  // namespace i2e
