// The functions that tb/dpi/i2e_dpi_pkg.sv imports. They have names of their own, since a simulator
// declares them with void* for the handle, and a bench may also include i2e/scoreboard.h.

#include <cstdint>

#include "i2e/scoreboard/handle.h"

namespace {

using DpiWord = unsigned long long;

i2e_scoreboard* handle_of(void* chandle) { return static_cast<i2e_scoreboard*>(chandle); }

std::uint32_t flag_if_given(DpiWord value, std::uint32_t flag) { return value != ~0ULL ? flag : 0; }

}  // namespace

extern "C" {

void* i2e_dpi_create(const char* model) { return i2e_scoreboard_create(model); }

void i2e_dpi_destroy(void* chandle) { i2e_scoreboard_destroy(handle_of(chandle)); }

int i2e_dpi_set_window(void* chandle, DpiWord window) {
  return i2e_scoreboard_set_window(handle_of(chandle), window);
}

int i2e_dpi_set_trace(void* chandle, const char* path) {
  return i2e_scoreboard_set_trace(handle_of(chandle), path);
}

int i2e_dpi_post(void* chandle, DpiWord time, unsigned kind, unsigned core, unsigned lane,
                 DpiWord address, unsigned size, DpiWord read, DpiWord written, unsigned rd,
                 unsigned rs, DpiWord tag, DpiWord from, DpiWord pc) {
  i2e_event event = {.struct_size = sizeof event,
                     .kind = kind,
                     .flags = I2E_HAS_TIME | flag_if_given(tag, I2E_HAS_TAG) |
                              flag_if_given(from, I2E_HAS_FROM) | flag_if_given(pc, I2E_HAS_PC),
                     .core = core,
                     .lane = lane,
                     .size = size,
                     .address = address,
                     .read = read,
                     .written = written,
                     .tag = tag,
                     .from = from,
                     .pc = pc,
                     .time = time,
                     .rd = rd};
  for (unsigned i = 0; i < sizeof event.rs; ++i) event.rs[i] = rs >> 8 * i;
  return i2e_scoreboard_post(handle_of(chandle), &event);
}

int i2e_dpi_set_option(void* chandle, const char* name, DpiWord value) {
  return i2e_scoreboard_set_option(handle_of(chandle), name, value);
}

int i2e_dpi_add_device(void* chandle, DpiWord first, DpiWord last) {
  return i2e_scoreboard_add_device(handle_of(chandle), first, last);
}

int i2e_dpi_rvfi(void* chandle, DpiWord time, unsigned core, unsigned xlen, DpiWord order,
                 unsigned insn, unsigned char trap, DpiWord pc, DpiWord rd_wdata, DpiWord address,
                 unsigned rmask, unsigned wmask, DpiWord rdata, DpiWord wdata) {
  const i2e_instruction pins = {.struct_size = sizeof pins,
                                .flags = I2E_HAS_TIME | I2E_HAS_PC |
                                         flag_if_given(order, I2E_HAS_ORDER) |
                                         (trap != 0 ? I2E_TRAPPED : I2E_HAS_RESULT),
                                .core = core,
                                .xlen = xlen,
                                .word = insn,
                                .address = address,
                                .read = {rdata},
                                .written = {wdata},
                                .pc = pc,
                                .time = time,
                                .order = order,
                                .result = rd_wdata};
  return i2e::library::call<&i2e::library::Session::retire>(
      handle_of(chandle), &pins, i2e::library::Reported::Masks{rmask, wmask});
}

const char* i2e_dpi_summary(void* chandle) { return i2e_scoreboard_summary(handle_of(chandle)); }

int i2e_dpi_flush(void* chandle) { return i2e_scoreboard_flush(handle_of(chandle)); }

int i2e_dpi_finish(void* chandle, unsigned char drained) {
  return i2e_scoreboard_finish(handle_of(chandle), drained);
}

int i2e_dpi_status(void* chandle) { return i2e_scoreboard_status(handle_of(chandle)); }

DpiWord i2e_dpi_events(void* chandle) { return i2e_scoreboard_events(handle_of(chandle)); }

const char* i2e_dpi_cause(void* chandle) { return i2e_scoreboard_cause(handle_of(chandle)); }

const char* i2e_dpi_report(void* chandle) { return i2e_scoreboard_report(handle_of(chandle)); }
}
