#include "i2e/platform/design/forked_design.h"

#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <iostream>
#include <optional>
#include <system_error>
#include <systemc>
#include <utility>

#include "i2e/base/crash.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"

namespace i2e {
namespace {

// All that a run leaves behind.
struct Outcome {
  Seen seen;
  std::string input_error;
  std::vector<Word> final_values;  // of the locations, and then of each thread's registers
  std::vector<Observation> events;
  std::vector<Retired> accesses;
  std::vector<std::uint64_t> bin_counts;  // in the order of their names

  bool is_ok() const { return seen.finding.status == Status::ok && input_error.empty(); }

  template <class Visit>
  void each_field(Visit visit) {
    Finding& finding = seen.finding;
    [&](auto&... fields) { (visit(fields), ...); }(
        finding.status, finding.cause, finding.text, finding.position, seen.retired, seen.stray,
        seen.last_pc, seen.circumstances, input_error, final_values, events, accesses, bin_counts);
  }
};

template <class Field>
void write_field(std::FILE* stream, const Field& field) {
  if constexpr (std::is_trivially_copyable_v<Field>) {
    std::fwrite(&field, sizeof field, 1, stream);
  } else {
    write_field(stream, field.size());
    if (!field.empty()) std::fwrite(field.data(), sizeof field[0], field.size(), stream);
  }
}

template <class Field>
bool read_field(std::FILE* stream, Field& field) {
  if constexpr (std::is_trivially_copyable_v<Field>) {
    return std::fread(&field, sizeof field, 1, stream) == 1;
  } else {
    std::size_t size = 0;
    if (!read_field(stream, size)) return false;
    field.resize(size);
    return size == 0 || std::fread(field.data(), sizeof field[0], size, stream) == size;
  }
}

Finding crash_of(int wait_status) {
  const int signal = WTERMSIG(wait_status);
  if (WIFSIGNALED(wait_status) && signal == SIGKILL) {
    return {Status::undecided, "killed", "the run was killed, perhaps for want of memory"};
  }
  if (WIFEXITED(wait_status) && WEXITSTATUS(wait_status) == kOwnCrashCode)
    return own_crash("no code of the block was running, though it may have overwritten memory");
  return {Status::failed, "crash",
          WIFSIGNALED(wait_status)
              ? fmt::format("the block ended the simulation with signal {} ({})", signal,
                            strsignal(signal))
              : fmt::format("the block ended the simulation with exit code {}",
                            WEXITSTATUS(wait_status))};
}

struct Order {
  Trial trial;
  bool wants_events = false;
};

void note_final_values(Design& design, const Program& program, Outcome& outcome) {
  for (unsigned index = 0; index < program.locations.size(); ++index) {
    outcome.final_values.push_back(design.final_value({.index = index}));
  }
  for (int thread = 0; thread < std::ssize(program.threads); ++thread) {
    for (unsigned reg = 0; reg < kMaxRegisters; ++reg) {
      const bool exists = reg < program.threads[thread].registers.size();
      outcome.final_values.push_back(exists ? design.final_value({thread, reg}) : 0);
    }
  }
}

Outcome carry_out(Design& design, const Program& program, const Order& order) {
  Outcome outcome;
  try {
    if (order.wants_events) return {.events = design.events_of(order.trial)};
    outcome.seen = design.run(order.trial);
    design.finish_recording();
    if (outcome.is_ok()) note_final_values(design, program, outcome);
    outcome.accesses.assign(design.accesses().begin(), design.accesses().end());
    for (const auto& [name, count] : design.take_coverage()) outcome.bin_counts.push_back(count);
  } catch (const InputError& error) {
    outcome.input_error = error.what();
  } catch (const std::exception& error) {
    outcome.seen.finding = {Status::failed, "block-error",
                            fmt::format("the block reports: {}", error.what())};
    if (!sc_core::sc_start_of_simulation_invoked()) outcome.input_error = outcome.seen.finding.text;
  }
  return outcome;
}

// A copy of this process that runs the loaded program.
class Child {
 public:
  Child(Design& design, const Program& program) {
    std::array<int, 2> ends = {};
    flush_output();
    pid_ = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? fork() : -1;
    if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start a run");
    close(ends[pid_ == 0 ? 0 : 1]);
    socket_ = pid_ == 0 ? fdopen(ends[1], "w") : fdopen(ends[0], "r");
    if (pid_ == 0) serve(design, program);
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    std::fclose(socket_);
    if (pid_ < 0) return;
    kill(pid_, SIGKILL);
    wait_status();
  }

  // After an outcome that is not ok, it must not be asked again.
  Outcome ask(const Order& order) {
    Outcome outcome;
    bool is_whole = send(fileno(socket_), &order, sizeof order, MSG_NOSIGNAL) == sizeof order;
    outcome.each_field([&](auto& field) { is_whole = is_whole && read_field(socket_, field); });
    return is_whole ? outcome : Outcome{.seen = {.finding = crash_of(wait_status())}};
  }

 private:
  [[noreturn]] void serve(Design& design, const Program& program) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    tell_own_crashes_apart();
    dup2(STDERR_FILENO, STDOUT_FILENO);
    for (Order order; recv(fileno(socket_), &order, sizeof order, MSG_WAITALL) == sizeof order;) {
      Outcome outcome = carry_out(design, program, order);
      std::cout.flush();
      std::fflush(stdout);
      outcome.each_field([this](const auto& field) { write_field(socket_, field); });
      std::fflush(socket_);
    }
    _exit(0);
  }

  int wait_status() {
    int status = 0;
    while (waitpid(pid_, &status, 0) < 0 && errno == EINTR) {
    }
    pid_ = -1;
    return status;
  }

  pid_t pid_;
  std::FILE* socket_;
};

class ForkedDesign final : public Design {
 public:
  explicit ForkedDesign(std::unique_ptr<Design> design)
      : design_(std::move(design)), bins_(design_->take_coverage()) {}

  void load(const Program& program) override {
    child_.reset();
    design_->load(program);
    program_ = &program;
  }

  const Seen& run(const Trial& trial) override {
    if (child_ && !keeps_state_) {
      run_in_used_child(trial);
    } else {
      outcome_ = child_.emplace(*design_, *program_).ask({trial});
    }
    if (!outcome_.is_ok()) child_.reset();
    if (!outcome_.input_error.empty()) throw InputError(outcome_.input_error);
    auto bin = bins_.begin();
    for (const std::uint64_t count : outcome_.bin_counts) (bin++)->second += count;
    return outcome_.seen;
  }

  Word final_value(const Observable& observable) override {
    const std::size_t first =
        observable.thread < 0 ? 0 : program_->locations.size() + observable.thread * kMaxRegisters;
    return outcome_.final_values.at(first + observable.index);
  }

  std::vector<Observation> events_of(const Trial& trial) override {
    return Child(*design_, *program_).ask({trial, true}).events;
  }

  std::span<const Retired> accesses() override { return outcome_.accesses; }

  std::map<std::string, std::uint64_t> take_coverage() override {
    std::map<std::string, std::uint64_t> taken = bins_;
    for (auto& bin : bins_) bin.second = 0;
    return taken;
  }

 private:
  static constexpr unsigned kComparisons = 24;

  // A new process costs more than many short runs. The first few runs in a used one, and any that
  // fails there, are made again in a new one, and have to come out the same.
  void run_in_used_child(const Trial& trial) {
    outcome_ = child_->ask({trial});
    if (outcome_.is_ok() && comparisons_ == kComparisons) return;
    comparisons_ = std::min(comparisons_ + 1, kComparisons);
    Outcome anew = Child(*design_, *program_).ask({trial});
    keeps_state_ = anew.bin_counts != outcome_.bin_counts ||
                   anew.final_values != outcome_.final_values || anew.is_ok() != outcome_.is_ok();
    if (!anew.is_ok() || outcome_.is_ok()) {
      outcome_ = std::move(anew);
    } else {
      outcome_.seen.circumstances +=
          "\n  note:    this seed fails only after those before it: the block keeps something from "
          "run to run";
    }
  }

  std::unique_ptr<Design> design_;
  std::map<std::string, std::uint64_t> bins_;
  const Program* program_ = nullptr;
  std::optional<Child> child_;
  unsigned comparisons_ = 0;
  bool keeps_state_ = false;
  Outcome outcome_;
};

}  // namespace

std::unique_ptr<Design> run_forked(std::unique_ptr<Design> design) {
  return std::make_unique<ForkedDesign>(std::move(design));
}

}  // namespace i2e
