#include "i2e/cli/command_line.h"
#include "system/bench_run.h"

namespace i2e {
namespace {

class BenchCommand final : public Command {
 public:
  About about() const override {
    return {"bench", "Run one program on a bench of `i2e target`, as stress does",
            "  i2e bench soc/system.bench reproducer.bin --wave run.vcd"};
  }

  void declare(Options& options) override {
    constexpr Word kMost = ~Word{0} >> 1;
    options.positional("BENCH", job_.bench, "The file that `i2e target` has built");
    options.positional("PROGRAM", job_.program, "A flat binary, for ram_base");
    options.number("--seed", job_.seed, 0, ~Word{0}, "Of the buses' delays");
    options.number("--patience", job_.patience, 1, kMost, "Cycles with no result that make a hang");
    options.text("--wave", "FILE", job_.wave, "Write the waveform, as VCD");
    options.text("--signature", "FILE", job_.signature,
                 "Write the memory from --begin up to --end at the end");
    options.number("--begin", job_.begin, 0, kMost, "Of the signature");
    options.number("--end", job_.end, 0, kMost, "Likewise");
  }

  Status run() override { return bench::run_program(job_); }

 private:
  bench::Job job_;
};

}  // namespace

std::unique_ptr<Command> make_bench_command() { return std::make_unique<BenchCommand>(); }

}  // namespace i2e
