#include <fmt/format.h>
#include <sys/resource.h>

#include <array>
#include <cmath>
#include <sstream>

#include "i2e/base/input_error.h"
#include "i2e/cli/common_options.h"
#include "i2e/cli/platform_module.h"
#include "i2e/cli/printer.h"
#include "i2e/regression/worker_pool.h"
#include "i2e/stress/stress_run.h"

namespace i2e {
namespace {

// Of this process, and of the children that ran its programs.
double cpu_seconds() {
  double seconds = 0;
  for (const int who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
    rusage usage = {};
    getrusage(who, &usage);
    for (const timeval& time : {usage.ru_utime, usage.ru_stime})
      seconds += static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
  }
  return seconds;
}

// What stress made of one mutant on one bench.
struct Hunt {
  Status status = Status::ok;
  std::uint64_t seeds = 0;  // from 1, up to one that failed
  double seconds = 0;
  std::string cause;

  std::string to_text() const {
    return fmt::format("{} {} {} {}", static_cast<int>(status), seeds, seconds, cause);
  }
  static Hunt from_text(const std::string& text) {
    Hunt hunt;
    int status = 0;
    std::istringstream words(text);
    words >> status >> hunt.seeds >> hunt.seconds >> std::ws;
    std::getline(words, hunt.cause, '\0');
    hunt.status = static_cast<Status>(status);
    return hunt;
  }
};

// Runs the seeds of default stress until one fails, or the time is up. A process can do so once.
Hunt hunt(const Mutants::Bench& bench, std::uint64_t mutant, double seconds) {
  const auto most = static_cast<rlim_t>(std::ceil(2 * seconds)) + 1;
  const rlimit limit = {most, most};
  setrlimit(RLIMIT_CPU, &limit);
  const std::unique_ptr<Setup> setup =
      platform_module().read_setup({{{"machine", std::string(name_of(bench.machine))},
                                     {"model", ""},
                                     {"rtl", ""},
                                     {"bug", ""},
                                     {"block", bench.block},
                                     {"mutant", mutant},
                                     {"scheduler", "biased"},
                                     {"topology", ""},
                                     {"max_instructions", std::uint64_t{1'000'000}}}});
  const std::unique_ptr<Design> design = setup->build(setup->traits().most_cores(), {});
  Hunt found;
  while (found.status != Status::failed && found.seconds < seconds) {
    const CaseResult result =
        stress::run_seed(*design, *setup, {.cores = 0, .explains = false}, ++found.seeds);
    found.seconds = cpu_seconds();
    if (result.status == Status::ok) continue;
    const bool is_in_time = result.status == Status::failed && found.seconds <= seconds;
    found.status = is_in_time ? Status::failed : Status::undecided;
    found.cause = result.status == Status::failed && !is_in_time ? "caught too late" : result.cause;
  }
  return found;
}

class MutateCommand final : public Command {
 public:
  About about() const override {
    return {"mutate", "Count the mutants of RTL that stress catches, and list those that survive",
            "  i2e mutate all --mutants 500 --seconds 5 --dry-run\n"
            "  i2e mutate ram.v --range 0:0x10000 --seed 7 --dry-run"};
  }

  void declare(Options& options) override {
    declare_block_recipe(options, recipe_,
                         "Verilog files as for `i2e block`; or blocks of --rtl, or `all`");
    options.repeated("--leave", "FILE", recipe_.spared,
                     "Build with this source, and leave it as it is; it may have a `*`");
    options.number("--mutants", count_, 1, 100'000, "How many to draw");
    options.number("--seed", seed_, 0, ~std::uint64_t{0}, "Of that draw");
    options.number("--seconds", seconds_, 1, 86'400, "CPU time for each mutant");
    options.number("--jobs,-j", workers_, 1, 4096, "Mutants to run at once");
    options.flag("--json", json_, "Print every mutant as JSON");
    options.flag("--dry-run", dry_run_, "Check the options, and build nothing");
  }

  Status run() override {
    if (dry_run_)
      return fmt::print("{} mutants of seed {}, {} s each\n", count_, seed_, seconds_), Status::ok;
    mutants_ = platform_module().build_mutants(recipe_, seed_, count_);
    require_sound_benches();
    hunts_.resize(mutants_.all.size());
    for (std::size_t turn = 0; turn < mutants_.benches.size(); ++turn) take_turn(turn);
    print();
    return Status::ok;
  }

 private:
  void run_hunts(std::uint64_t count, const std::function<Hunt(std::uint64_t)>& work,
                 const std::function<void(std::uint64_t, const Hunt&)>& done) const {
    run_in_workers(
        {.count = count,
         .workers = workers_,
         .fresh_workers = true,
         .work = [&](std::uint64_t job) { return work(job).to_text(); },
         .crashed =
             [](std::uint64_t, const std::string& how) {
               return Hunt{.status = Status::undecided, .cause = how}.to_text();
             },
         .done = [&](std::uint64_t job,
                     const std::string& text) { return done(job, Hunt::from_text(text)), true; }});
  }

  // Else every mutant would count as caught.
  void require_sound_benches() const {
    std::string cause;
    run_hunts(
        mutants_.benches.size(),
        [this](std::uint64_t job) { return hunt(mutants_.benches[job], 0, seconds_); },
        [&](std::uint64_t, const Hunt& found) {
          if (found.status != Status::ok)
            cause = fmt::format("{}, by seed {}", found.cause, found.seeds);
        });
    if (!cause.empty())
      throw InputError(
          fmt::format("the block does not pass stress even with no mutant on: {}", cause));
  }

  // Each mutant that is not caught yet gets its next bench, with an equal share of its time.
  void take_turn(std::size_t turn) {
    std::vector<std::size_t> alive;
    for (std::size_t index = 0; index < hunts_.size(); ++index) {
      if (hunts_[index].status != Status::failed && turn < mutants_.all[index].benches.size())
        alive.push_back(index);
    }
    run_hunts(
        alive.size(),
        [&](std::uint64_t job) {
          const std::vector<std::size_t>& benches = mutants_.all[alive[job]].benches;
          return hunt(mutants_.benches[benches[turn]], alive[job] + 1,
                      seconds_ / static_cast<double>(benches.size()));
        },
        [&](std::uint64_t job, const Hunt& found) {
          Hunt& total = hunts_[alive[job]];
          const double seconds = total.seconds + found.seconds;
          if (found.status != Status::ok) total = found;
          total.seconds = seconds;
        });
  }

  void print() const {
    std::array<std::size_t, 4> counts = {};
    if (json_) print_json_start("mutate");
    for (std::size_t index = 0; index < hunts_.size(); ++index) {
      const auto& [status, seeds, seconds, cause] = hunts_[index];
      const Mutants::Mutant& mutant = mutants_.all[index];
      ++counts[static_cast<unsigned>(status)];
      if (json_) {
        print_json_item(
            fmt::format(
                R"({{"file":{},"line":{},"change":{},"verdict":"{}","cause":{},"seed":{},"seconds":{:.3f}}})",
                json_string(mutant.file), mutant.line, json_string(mutant.change),
                status == Status::failed ? "caught"
                : status == Status::ok   ? "survived"
                                         : "undecided",
                json_string(cause), seeds, seconds),
            index);
      } else if (status != Status::failed) {
        fmt::print("{}:{}: {}{}\n", mutant.file, mutant.line, mutant.change,
                   status == Status::ok ? "" : " (not decided: " + cause + ")");
      }
    }
    if (json_) print_json_end(Status::ok);
    const auto count = [&](Status status) { return counts[static_cast<unsigned>(status)]; };
    fmt::print(
        json_ ? stderr : stdout,
        "seed {}, {} of {} possible mutants, {} s each: {} caught ({:.1f}%), {} survived, {} not "
        "decided\n",
        seed_, hunts_.size(), mutants_.possible, seconds_, count(Status::failed),
        100.0 * static_cast<double>(count(Status::failed)) / static_cast<double>(hunts_.size()),
        count(Status::ok), count(Status::undecided));
  }

  Recipe recipe_;
  unsigned count_ = 100;
  std::uint64_t seed_ = 1;
  unsigned seconds_ = 5;
  unsigned workers_ = available_cores();
  bool json_ = false;
  bool dry_run_ = false;
  Mutants mutants_;
  std::vector<Hunt> hunts_;  // of each mutant, over its benches
};

}  // namespace

std::unique_ptr<Command> make_mutate_command() { return std::make_unique<MutateCommand>(); }

}  // namespace i2e
