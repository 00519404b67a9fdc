#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>

#include "i2e/check/lockstep/checker.h"
#include "i2e/scoreboard.h"
#include "i2e/scoreboard/edge.h"
#include "i2e/scoreboard/live_run.h"

namespace i2e::library {

// A caller built with a later header may pass a longer struct, if it uses none of the new fields.
const char* fault_in_length(const void* given, std::uint32_t struct_size, std::uint32_t known_size);

// One run behind a handle: it checks the caller's arguments and turns, and keeps the first finding.
// Its methods are those of the C ABI, and are called only while there is no finding.
class Session final : Edge::Judge {
 public:
  void start(const char* model);
  void set_window(std::uint64_t window);
  void set_trace(const char* path);
  void set_option(const char* name, std::uint64_t value);
  void add_device(Addr first, Addr last);
  void retire(const i2e_instruction* given, std::optional<Reported::Masks> rvfi);
  void observe(const i2e_event* given);
  void post(const i2e_event* given);
  void flush();
  void finish(bool drained);

  const Finding& finding() const { return finding_; }
  std::uint64_t events() const { return events_; }
  const std::string& summary() const { return summary_; }

 private:
  void choose_checker();
  void go_live(bool by_instructions);
  void check_live(const Event& event);
  void conclude_live();
  void decode(const Reported& reported);
  void flush_live();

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

  Model model_ = Model::sc;
  std::uint64_t window_ = 0;
  std::uint64_t reservation_ = 0;
  bool wants_live_ = false;
  std::optional<bool> initial_is_unknown_;
  std::uint64_t granule_ = 0;
  riscv::System system_;
  Interpreter interpreter_;

  // The first event that is no init settles which of the two judges the run.
  std::optional<lockstep::Checker> checker_;
  std::unique_ptr<LiveRun> live_;
  std::vector<Event> first_inits_;
  std::string summary_;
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
