#pragma once

// What the adapters of `ccm` and `msi` share.

#include <fmt/core.h>

#include <deque>
#include <string>

#include "i2e/base/input_error.h"
#include "i2e/machine/ccm.h"
#include "rtl/pins.h"
#include "rtl/rtl_simulator.h"

namespace i2e {

// A Verilated block for each port, with the pins of rtl/i2e_request_buffer.sv.
template <class Model>
class RequestBuffers {
 public:
  RequestBuffers(RtlSimulator& simulator, const std::string& name, unsigned ports) {
    for (unsigned port = 0; port < ports; ++port) {
      blocks_.emplace_back(simulator, fmt::format("{}{}", name, port));
    }
  }

  const Clocked<Model>& operator[](unsigned port) const { return blocks_[port]; }

  // A block is reset at its first request, so that idle ports cost a run nothing.
  void reset(unsigned capacity) {
    require_depth("request buffer", capacity, I2E_RTL_REQUEST_BUFFER_DEPTH,
                  "I2E_RTL_REQUEST_BUFFER_DEPTH");
    capacity_ = capacity;
    in_use_ = 0;
  }

  Slot accept(unsigned port, const Request& request) {
    const Clocked<Model>& block = blocks_[port];
    if (!has(in_use_, port)) {
      in_use_ |= bit(port);
      block->capacity_i = capacity_;
      block.reset();
    }
    if (block->req_ready_o == 0) return kNoSlot;
    drive(block->req_i, request);
    block->req_valid_i = 1;
    block.settle();
    const Slot entry = block->req_entry_o;
    block.edge();
    block->req_valid_i = 0;
    return entry;
  }

  // Ends the settled cycle in which `strobe` serves the chosen request, and clocks on for as long
  // as responses come.
  void finish_serving(unsigned port, CData& strobe, CcmLogic::Client& client) const {
    const Clocked<Model>& block = blocks_[port];
    client.served(sample_request(block->chosen_o));
    do {
      if (block->rsp_valid_o != 0) client.respond(port, sample_response(block->rsp_o));
      block.edge();
      strobe = 0;
      block.settle();
    } while (block->rsp_valid_o != 0);
  }

 private:
  std::deque<Clocked<Model>> blocks_;
  unsigned capacity_ = 0;
  Mask in_use_ = 0;
};

// Clocks a block that searches rtl/i2e_cell_store.sv up to the settled cycle of its access.
template <class Model>
void settle_until_ready(const Clocked<Model>& block) {
  for (block.settle(); block->ready_o == 0; block.settle()) block.edge();
}

// Resets such a block, and has `write` put in each initial value. Cells start as zero.
template <class Model, class Write>
void load_memory(const Clocked<Model>& block, const Program& program, Write write) {
  if (program.locations.size() > I2E_RTL_MEMORY_CELLS) {
    throw InputError(program.file, 0,
                     fmt::format("it has {} locations, and the RTL memory was built with {} cells; "
                                 "CMake's I2E_RTL_MEMORY_CELLS sets that",
                                 program.locations.size(), I2E_RTL_MEMORY_CELLS));
  }
  block.reset();
  for (const Location& location : program.locations) {
    if (location.initial != 0) write(location);
  }
}

}  // namespace i2e
