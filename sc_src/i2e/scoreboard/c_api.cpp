#include <new>

#include "i2e/scoreboard/handle.h"

using i2e::library::call;
using i2e::library::Session;
using i2e::library::status_of;

namespace {

// The caller's struct may be of another release, and so of another size.
template <class Item>
int take_all(int (*take)(i2e_scoreboard*, const Item*), i2e_scoreboard* scoreboard,
             const Item* items, uint64_t count) {
  for (const Item* item = items; count > 0 && take(scoreboard, item) == I2E_OK; --count)
    item = reinterpret_cast<const Item*>(reinterpret_cast<const char*>(item) + items->struct_size);
  return status_of(scoreboard);
}

}  // namespace

const char* i2e_version() { return I2E_VERSION; }

i2e_scoreboard* i2e_scoreboard_create(const char* model) {
  auto* scoreboard = new (std::nothrow) i2e_scoreboard;
  call<&Session::start>(scoreboard, model);
  return scoreboard;
}

void i2e_scoreboard_destroy(i2e_scoreboard* scoreboard) { delete scoreboard; }

int i2e_scoreboard_set_window(i2e_scoreboard* scoreboard, uint64_t window) {
  return call<&Session::set_window>(scoreboard, window);
}

int i2e_scoreboard_set_trace(i2e_scoreboard* scoreboard, const char* path) {
  return call<&Session::set_trace>(scoreboard, path);
}

int i2e_scoreboard_set_option(i2e_scoreboard* scoreboard, const char* name, uint64_t value) {
  return call<&Session::set_option>(scoreboard, name, value);
}

int i2e_scoreboard_add_device(i2e_scoreboard* scoreboard, uint64_t first, uint64_t last) {
  return call<&Session::add_device>(scoreboard, first, last);
}

int i2e_scoreboard_retire(i2e_scoreboard* scoreboard, const i2e_instruction* instruction) {
  return call<&Session::retire>(scoreboard, instruction, std::nullopt);
}

int i2e_scoreboard_observe(i2e_scoreboard* scoreboard, const i2e_event* event) {
  return call<&Session::observe>(scoreboard, event);
}

int i2e_scoreboard_observe_all(i2e_scoreboard* scoreboard, const i2e_event* events,
                               uint64_t count) {
  return take_all(i2e_scoreboard_observe, scoreboard, events, count);
}

int i2e_scoreboard_retire_all(i2e_scoreboard* scoreboard, const i2e_instruction* instructions,
                              uint64_t count) {
  return take_all(i2e_scoreboard_retire, scoreboard, instructions, count);
}

int i2e_scoreboard_post(i2e_scoreboard* scoreboard, const i2e_event* event) {
  return call<&Session::post>(scoreboard, event);
}

int i2e_scoreboard_flush(i2e_scoreboard* scoreboard) { return call<&Session::flush>(scoreboard); }

int i2e_scoreboard_finish(i2e_scoreboard* scoreboard, int drained) {
  return call<&Session::finish>(scoreboard, drained != 0);
}

int i2e_scoreboard_status(const i2e_scoreboard* scoreboard) { return status_of(scoreboard); }

uint64_t i2e_scoreboard_events(const i2e_scoreboard* scoreboard) {
  return scoreboard != nullptr ? scoreboard->session.events() : 0;
}

const char* i2e_scoreboard_cause(const i2e_scoreboard* scoreboard) {
  if (scoreboard == nullptr) return "bad-argument";
  if (scoreboard->out_of_memory) return "out-of-memory";
  return status_of(scoreboard) == I2E_OK ? "" : scoreboard->session.finding().cause.c_str();
}

const char* i2e_scoreboard_report(const i2e_scoreboard* scoreboard) {
  if (scoreboard == nullptr) return "the scoreboard's handle is null";
  if (scoreboard->out_of_memory) return "not decided: out of memory; a smaller window needs less";
  return status_of(scoreboard) == I2E_OK ? "" : scoreboard->session.finding().text.c_str();
}

const char* i2e_scoreboard_summary(const i2e_scoreboard* scoreboard) {
  return scoreboard != nullptr ? scoreboard->session.summary().c_str() : "";
}
