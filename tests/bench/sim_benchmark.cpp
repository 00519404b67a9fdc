// What a retired instruction costs, in steps of a bare SC_METHOD that makes one nb_transport_fw
// call. Each iteration times both in turn, so that a busy host slows them alike.

// clang-format off: Verilator's header does not compile after SystemC's.
#include "rtl/own_blocks.h"
// clang-format on

#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include <ctime>
#include <deque>

#include "i2e/program/litmus_paths.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/stress/generator.h"
#include "rtl/rtl_model.h"
#include "rtl/rtl_parts.h"

namespace i2e {
namespace {

template <class Work>
double cpu_seconds(Work work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

double peak_megabytes() {
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

class BareStepper : sc_core::sc_module, tlm::tlm_fw_transport_if<>, tlm::tlm_bw_transport_if<> {
 public:
  explicit BareStepper(const sc_core::sc_module_name& name) : sc_module(name) {
    SC_HAS_PROCESS(BareStepper);
    SC_METHOD(step);
    sensitive << tick_;
    dont_initialize();
    initiator_.bind(*static_cast<tlm_bw_transport_if*>(this));
    target_.bind(*static_cast<tlm_fw_transport_if*>(this));
    initiator_.bind(target_);
  }

  void run(std::uint64_t steps) {
    left_ = steps;
    tick_.notify(period_);
    sc_core::sc_start();
  }

 private:
  using Payload = tlm::tlm_generic_payload;

  void step() {
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    sc_core::sc_time delay;
    initiator_->nb_transport_fw(payload_, phase, delay);
    if (left_ != 0) tick_.notify(period_);
  }
  tlm::tlm_sync_enum nb_transport_fw(Payload&, tlm::tlm_phase&, sc_core::sc_time&) override {
    --left_;
    return tlm::TLM_COMPLETED;
  }
  tlm::tlm_sync_enum nb_transport_bw(Payload&, tlm::tlm_phase&, sc_core::sc_time&) override {
    return tlm::TLM_COMPLETED;
  }
  void b_transport(Payload&, sc_core::sc_time&) override {}
  bool get_direct_mem_ptr(Payload&, tlm::tlm_dmi&) override { return false; }
  unsigned transport_dbg(Payload&) override { return 0; }
  void invalidate_direct_mem_ptr(sc_dt::uint64, sc_dt::uint64) override {}

  InitiatorSocket initiator_;
  TargetSocket target_;
  Payload payload_;
  sc_core::sc_event tick_;
  sc_core::sc_time period_{1, sc_core::SC_NS};
  std::uint64_t left_ = 0;
};

struct Subject {
  Subject(Machine machine, const std::vector<std::string>& rtl, unsigned cores)
      : parts({RtlSelection(rtl, machine)}),
        platform(sc_core::sc_gen_unique_name("platform"), {.machine = machine, .cores = cores},
                 parts, *scheduler) {}

  // Returns the instructions retired.
  std::uint64_t run(const std::vector<Program>& programs, unsigned runs, RunOptions options) {
    std::uint64_t retired = 0;
    for (const Program& program : programs) {
      platform.load(program);
      for (unsigned run = 0; run < runs; ++run, ++options.seed) {
        const Finding& finding = platform.run(options);
        if (finding.status != Status::ok) throw std::runtime_error(finding.text);
        retired += platform.retired();
        ticks += platform.elapsed();
      }
    }
    return retired;
  }

  std::unique_ptr<Scheduler> scheduler = make_scheduler("biased");
  RtlParts parts;
  Platform platform;
  Ticks ticks = 0;
};

void measure(benchmark::State& state, BareStepper* bare, Subject* subject,
             const std::vector<Program>* programs, unsigned runs) {
  constexpr std::uint64_t kBareSteps = 500'000;
  double bare_seconds = 0;
  double seconds = 0;
  double retired = 0;
  RunOptions options;
  while (state.KeepRunning()) {
    bare_seconds += cpu_seconds([&] { bare->run(kBareSteps); });
    seconds += cpu_seconds([&] { retired += subject->run(*programs, runs, options); });
    options.seed += runs;
  }
  const double bare_rate = static_cast<double>(state.iterations() * kBareSteps) / bare_seconds;
  state.counters["bare_steps/s"] = bare_rate;
  state.counters["instructions/s"] = retired / seconds;
  state.counters["steps/instruction"] = bare_rate * seconds / retired;
  state.counters["peak_MB"] = peak_megabytes();
}

// Cycles a second of `--rtl all` on four cores, against the same models clocked with no input.
void measure_cycles(benchmark::State& state, Subject* subject, const std::vector<Program>* programs,
                    Machine machine) {
  constexpr unsigned kBareCycles = 100'000;
  VerilatedContext context;
  context.threads(1);
  std::vector<RtlModel> models;
  const auto add = [&](MakeBlock& make, unsigned count) {
    for (; count > 0; --count) {
      models.emplace_back(make(context, std::to_string(models.size()).c_str()), "").reset(8);
    }
  };
  add(make_Vi2e_load_queue, 4);
  add(machine == Machine::hmb ? make_Vi2e_hmb_segment : make_Vi2e_store_buffer, 4);
  add(make_Vi2e_msi, machine == Machine::hmb ? 0 : 1);

  double bare_seconds = 0;
  double seconds = 0;
  const Ticks before = subject->ticks;
  for (std::uint64_t seed = 0; state.KeepRunning(); ++seed) {
    bare_seconds += cpu_seconds([&] {
      for (unsigned cycle = 0; cycle < kBareCycles; ++cycle) {
        for (const RtlModel& model : models) model.settle();
        for (const RtlModel& model : models) model.rise();
      }
    });
    seconds += cpu_seconds([&] { subject->run(*programs, 1, {.seed = seed}); });
  }
  state.counters["bare_cycles/s"] =
      static_cast<double>(state.iterations() * kBareCycles) / bare_seconds;
  state.counters["cycles/s"] =
      static_cast<double>(subject->ticks - before) / kTicksPerCycle / seconds;
}

// The same runs with the scoreboard and without it.
void measure_scoreboard(benchmark::State& state, Subject* subject,
                        const std::vector<Program>* programs) {
  double with = 0;
  double without = 0;
  for (std::uint64_t seed = 0; state.KeepRunning(); ++seed) {
    const std::vector<Program> one = {(*programs)[seed % programs->size()]};
    // Whichever goes second finds the caches and the branch predictor warm, so they take turns.
    for (const bool on : {seed % 2 == 0, seed % 2 != 0}) {
      (on ? with : without) +=
          cpu_seconds([&] { subject->run(one, 4, {.seed = 4 * seed, .scoreboard = on}); });
    }
  }
  state.counters["scoreboard_percent"] = 100 * (with - without) / with;
}

// As `i2e stress` makes them.
std::vector<Program> stress_programs(unsigned cores) {
  constexpr unsigned kLength = 500;
  Random random(1);
  std::vector<Program> programs;
  while (programs.size() < std::max(400 / cores, 16U)) {
    programs.push_back(stress::lower(stress::generate(random, cores, kLength)));
  }
  return programs;
}

std::vector<Program> litmus_suite() {
  std::vector<std::string> errors;
  std::vector<Program> programs;
  for (const std::string& file : expand_paths({I2E_SOURCE_DIR "/litmus"}, errors)) {
    programs.push_back(read_litmus(file).program);
  }
  return programs;
}

}  // namespace
}  // namespace i2e

int sc_main(int argc, char** argv) {
  using namespace i2e;
  BareStepper bare("bare");
  const std::vector<Program> suite = litmus_suite();
  std::deque<Subject> subjects;
  const auto add = [&](const std::string& name, Subject& subject,
                       const std::vector<Program>& programs, unsigned runs) {
    benchmark::RegisterBenchmark(name.c_str(), measure, &bare, &subject, &programs, runs)
        ->Iterations(5)
        ->Unit(benchmark::kMillisecond);
  };
  const auto subject = [&](Machine machine, const std::vector<std::string>& rtl = {},
                           unsigned cores = 4) -> Subject& {
    return subjects.emplace_back(machine, rtl, cores);
  };
  Subject& standard = subject(Machine::ccm_vp);
  add("litmus/ccm-vp", standard, suite, 200);
  add("litmus/ccm-vp/ten-times-the-runs", standard, suite, 2000);
  add("litmus/ccm-d", subject(Machine::ccm_d), suite, 200);
  add("litmus/hmb", subject(Machine::hmb), suite, 200);
  add("litmus/ccm-vp/rtl-store-buffer", subject(Machine::ccm_vp, {"store-buffer"}), suite, 200);

  const std::vector<Program> narrow = stress_programs(4);
  const std::vector<Program> wide = stress_programs(64);
  for (const Machine machine : kMachines) {
    const std::string name = "stress/" + std::string(name_of(machine));
    Subject& plain = subject(machine);
    add(name + "/4-cores", plain, narrow, 1);
    add(name + "/64-cores", subject(machine, {}, 64), wide, 1);
    Subject& clocked = subject(machine, {"all"});
    add(name + "/rtl-all", clocked, narrow, 1);
    benchmark::RegisterBenchmark((name + "/cycles").c_str(), measure_cycles, &clocked, &narrow,
                                 machine)
        ->Iterations(3);
    benchmark::RegisterBenchmark((name + "/scoreboard").c_str(), measure_scoreboard, &plain,
                                 &narrow)
        ->Iterations(200);
  }
  add("stress/ccm-vp/rtl-store-buffer", subject(Machine::ccm_vp, {"store-buffer"}), narrow, 1);

  std::string tabular = "--benchmark_counters_tabular=true";
  std::vector<char*> arguments(argv, argv + argc);
  arguments.insert(arguments.begin() + 1, tabular.data());
  int count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
