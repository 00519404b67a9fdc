// The scoreboard for C++11 and later. It is all inline, over the C ABI of i2e/scoreboard.h, which
// states each contract; so the library works with any compiler and standard library.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "i2e/scoreboard.h"

namespace i2e {
namespace api {

// One event, as in Event::load(1, 0x1000, 5).size(4).pc(0x80).
class Event {
 public:
  using Word = std::uint64_t;
  using Core = std::uint32_t;

  static Event init(Word address, Word value) { return {I2E_INIT, 0, address, 0, value}; }
  static Event nm(Core core) { return {I2E_NM, core, 0, 0, 0}; }
  static Event commit(Core core) { return {I2E_COMMIT, core, 0, 0, 0}; }
  static Event reconcile(Core core) { return {I2E_RECONCILE, core, 0, 0, 0}; }
  static Event load(Core core, Word address, Word value) {
    return {I2E_LOAD, core, address, value, 0};
  }
  static Event store(Core core, Word address, Word value) {
    return {I2E_STORE, core, address, 0, value};
  }
  static Event perform(Core core, Word address, Word value) {
    return {I2E_PERFORM, core, address, 0, value};
  }
  static Event amo(Core core, Word address, Word read, Word written) {
    return {I2E_AMO, core, address, read, written};
  }
  static Event lr(Core core, Word address, Word value) { return {I2E_LR, core, address, value, 0}; }
  static Event sc(Core core, Word address, Word value, bool succeeded) {
    return {succeeded ? I2E_SC : I2E_SC_FAIL, core, address, 0, value};
  }

  Event& size(std::uint32_t bytes) { return set(raw_.size, bytes); }
  Event& lane(std::uint32_t index) { return set(raw_.lane, index); }
  Event& tag(Word name) { return set(raw_.tag, name, I2E_HAS_TAG); }
  Event& from(Word name) { return set(raw_.from, name, I2E_HAS_FROM); }
  Event& pc(Word address) { return set(raw_.pc, address, I2E_HAS_PC); }
  Event& time(Word now) { return set(raw_.time, now, I2E_HAS_TIME); }
  Event& rd(std::uint32_t reg) { return set(raw_.rd, reg); }
  Event& rs(std::uint8_t first, std::uint8_t second = 0, std::uint8_t third = 0) {
    return set(raw_.rs[0], first).set(raw_.rs[1], second).set(raw_.rs[2], third);
  }

  const i2e_event& raw() const { return raw_; }

 private:
  Event(i2e_kind kind, Core core, Word address, Word read, Word written) : raw_() {
    raw_.struct_size = sizeof raw_;
    raw_.kind = kind;
    raw_.core = core;
    raw_.address = address;
    raw_.read = read;
    raw_.written = written;
  }

  template <class T>
  Event& set(T& field, T value, std::uint32_t flag = 0) {
    field = value;
    raw_.flags |= flag;
    return *this;
  }

  i2e_event raw_;
};

// Owns a handle. Each bool says whether the run is still good; once it is not, report() says why.
class Scoreboard {
 public:
  explicit Scoreboard(const std::string& model)
      : handle_(i2e_scoreboard_create(model.c_str()), i2e_scoreboard_destroy) {}

  // Before the first event.
  bool set_window(std::uint64_t window) {
    return i2e_scoreboard_set_window(handle(), window) == I2E_OK;
  }
  bool set_trace(const std::string& path) {
    return i2e_scoreboard_set_trace(handle(), path.c_str()) == I2E_OK;
  }
  bool set_option(const std::string& name, std::uint64_t value) {
    return i2e_scoreboard_set_option(handle(), name.c_str(), value) == I2E_OK;
  }
  bool add_device(std::uint64_t first, std::uint64_t last) {
    return i2e_scoreboard_add_device(handle(), first, last) == I2E_OK;
  }

  bool retire(const i2e_instruction& instruction) {
    return i2e_scoreboard_retire(handle(), &instruction) == I2E_OK;
  }
  // Checks an event that happened after all earlier ones.
  bool observe(const Event& event) {
    return i2e_scoreboard_observe(handle(), &event.raw()) == I2E_OK;
  }
  // Adds an event to the clock edge at its time(), in any order.
  bool post(const Event& event) { return i2e_scoreboard_post(handle(), &event.raw()) == I2E_OK; }
  bool flush() { return i2e_scoreboard_flush(handle()) == I2E_OK; }
  // Ends the run. With `drained`, every store must have performed.
  bool finish(bool drained) { return i2e_scoreboard_finish(handle(), drained ? 1 : 0) == I2E_OK; }

  i2e_status status() const { return static_cast<i2e_status>(i2e_scoreboard_status(handle())); }
  std::uint64_t events() const { return i2e_scoreboard_events(handle()); }
  std::string cause() const { return i2e_scoreboard_cause(handle()); }
  std::string report() const { return i2e_scoreboard_report(handle()); }
  std::string summary() const { return i2e_scoreboard_summary(handle()); }

  i2e_scoreboard* handle() const { return handle_.get(); }

 private:
  std::unique_ptr<i2e_scoreboard, void (*)(i2e_scoreboard*)> handle_;
};

}  // namespace api
}  // namespace i2e
