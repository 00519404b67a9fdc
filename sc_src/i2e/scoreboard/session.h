#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>

#include "i2e/lockstep/checker.h"
#include "i2e/scoreboard.h"
#include "i2e/scoreboard/edge.h"

namespace i2e::library {

// One run behind a handle: it checks the caller's arguments and turns, and keeps the first finding.
// Its methods are those of the C ABI, and are called only while there is no finding.
class Session final : Edge::Judge {
 public:
  void start(const char* model);
  void set_window(std::uint64_t window);
  void set_trace(const char* path);
  void observe(const i2e_event* given);
  void post(const i2e_event* given);
  void flush();
  void finish(bool drained);

  const Finding& finding() const { return finding_; }
  std::uint64_t events() const { return events_; }

 private:
  bool may_configure(const char* what);
  bool translate(const i2e_event* given, Event& event);
  bool attempt(const Event& event) override;
  bool may_hold(const Event& read) const override;
  void check(const Event& event);
  void record(const Event& event);
  void blame(const Event& event);
  void close_trace();
  void conclude(Finding finding);
  void refuse_event(const char* fault);
  void refuse(const char* cause, std::string text);

  std::optional<lockstep::Checker> checker_;
  Finding finding_;
  std::uint64_t events_ = 0;
  std::uint64_t inits_ = 0;
  bool finished_ = false;
  Edge edge_;
  std::uint64_t edge_time_ = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> trace_{nullptr, std::fclose};
  std::string trace_path_;
  std::string line_;
};

}  // namespace i2e::library
