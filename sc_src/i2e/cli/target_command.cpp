#include "i2e/cli/command_line.h"
#include "i2e/cli/common_options.h"
#include "system/target_builder.h"

namespace i2e {
namespace {

class TargetCommand final : public Command {
 public:
  About about() const override {
    return {
        "target", "Build a bench around your Verilog system, and write its file for --target",
        "  i2e target soc.v --isa rv32ima --harts 2 --ram 0x40000000:0x400000 --out soc --dry-run"};
  }

  void declare(Options& options) override {
    declare_recipe(options, recipe_, "Verilog files, and their DPI code");
    options.text("--isa", "STRING", system_.isa,
                 "The harts' instruction set, as rv64gc_zicclsm_sv39");
    options.number("--harts", system_.harts, 1, kMaxCores, "How many it has");
    options.text("--ram", "BASE:SIZE", system_.ram, "Its main memory");
    options.text("--out,-o", "DIR", recipe_.out, "The folder for the bench and target.toml");
    options.text("--start", "CODE", system_.start,
                 "Assembly that each hart runs first, or a file of it");
    options.text("--stop", "CODE", system_.stop, "Likewise, to run last");
    options.text("--uncached", "BASE:SIZE", system_.uncached,
                 "Memory that it does not cache, for races there too");
    options.text("--io", "ADDRESS", io_,
                 "16 MiB that it does not cache, for the bench; else it is searched");
    options.flag("--dry-run", dry_run_,
                 "Print how the sources would be compiled, and build nothing");
  }

  Status run() override {
    if (!io_.empty()) system_.io = parse_number("--io", io_, 0, ~Word{0} >> 1);
    bench::build_target(recipe_, system_, dry_run_);
    return Status::ok;
  }

 private:
  Recipe recipe_;
  bench::System system_;
  std::string io_;
  bool dry_run_ = false;
};

}  // namespace

std::unique_ptr<Command> make_target_command() { return std::make_unique<TargetCommand>(); }

}  // namespace i2e
