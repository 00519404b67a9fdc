// The functions that tb/dpi/i2e_dpi_pkg.sv imports. They have names of their own, since a simulator
// declares them with void* for the handle, and a bench may also include i2e/scoreboard.h.

#include <cstdint>

#include "i2e/scoreboard.h"

namespace {

using DpiWord = unsigned long long;

i2e_scoreboard* handle_of(void* chandle) { return static_cast<i2e_scoreboard*>(chandle); }

std::uint32_t flag_if_given(DpiWord value, i2e_flag flag) { return value != ~0ULL ? flag : 0; }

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

int i2e_dpi_flush(void* chandle) { return i2e_scoreboard_flush(handle_of(chandle)); }

int i2e_dpi_finish(void* chandle, unsigned char drained) {
  return i2e_scoreboard_finish(handle_of(chandle), drained);
}

int i2e_dpi_status(void* chandle) { return i2e_scoreboard_status(handle_of(chandle)); }

DpiWord i2e_dpi_events(void* chandle) { return i2e_scoreboard_events(handle_of(chandle)); }

const char* i2e_dpi_cause(void* chandle) { return i2e_scoreboard_cause(handle_of(chandle)); }

const char* i2e_dpi_report(void* chandle) { return i2e_scoreboard_report(handle_of(chandle)); }
}
