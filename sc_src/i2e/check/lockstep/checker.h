#pragma once

#include "i2e/check/lockstep/report.h"
#include "i2e/check/lockstep/source.h"
#include "i2e/check/lockstep/state.h"

namespace i2e::lockstep {

// Checks each event against its rule's guard, then applies the rule's action.
class Checker {
 public:
  Checker(Model model, std::uint32_t window) : state_(model, window), report_(state_) {}

  void reset();
  void set_reservation(std::uint64_t bytes) { reservation_block_ = bytes; }
  bool observe(const Event& event, std::uint64_t position);
  // The same, but an event that fails its guard leaves no finding, and may be offered again.
  bool attempt(const Event& event, std::uint64_t position);
  bool check_drained();

  const State& state() const { return state_; }
  Report& report() { return report_; }
  ReadInfo last_read() const { return last_read_; }

 private:
  bool init(const Event& event);
  bool access_memory(const Event& event, Core& core);
  bool find_bytes(const Event& event, Cell* cell, Access& access) const;
  void resolve(const Event& event, Access& access);

  bool load(const Event& event, Core& core, const Access& access);
  bool has_only_latest(const Access& access, const Query& query) const;
  bool load_bytes(const Event& event, Core& core, const Access& access, Query query, Time& vts);
  void spread_over_bytes(const Event& event, const Access& access, Query& query) const;
  Time read(const Event& event, Core& core, View& view, const Source& source);
  void store(const Event& event, Core& core, const Access& access);
  bool perform(const Event& event, Core& core, const Access& access);
  bool atomic(const Event& event, Core& core, const Access& access);
  bool check_reservation(const Event& event, const Core& core, const Access& access);
  Write& write_memory(Cell& cell, CoreId writer, Word value, Tag tag, Time sts);

  void note(Origin& origin, const Event& event, std::uint8_t size = 0) const;
  const Stamp& operand_stamp(const Event& event, const Core& core) const;
  void stamp_result(const Event& event, Core& core, Time time);

  template <auto Verdict, class... Facts>
  bool refuse(const Facts&... facts) {
    return explains_ && (report_.*Verdict)(facts...);
  }

  State state_;
  Report report_;
  ReadInfo last_read_;
  std::uint64_t reservation_block_ = 0;
  bool explains_ = true;
};

}  // namespace i2e::lockstep
