#include <fmt/format.h>

#include "i2e/cli/common_options.h"
#include "i2e/cli/platform_module.h"

namespace i2e {
namespace {

class BlockCommand final : public Command {
 public:
  About about() const override {
    return {"block", "Build your Verilog or TLM model into a file for --block",
            "  i2e block ram.v --set DATA_WIDTH=64 --range 0:0x10000 --out ram.block --dry-run"};
  }

  void declare(Options& options) override {
    declare_block_recipe(
        options, recipe_,
        "Verilog files and their DPI code, or C++ files of which one has an I2E_TLM_BLOCK");
    options.text("--out,-o", "FILE", recipe_.out, "The file to write");
    options.flag("--zero-start", recipe_.starts_at_zero,
                 "Registers start at 0, as on an FPGA, and not at random values");
    options.flag("--coverage", recipe_.counts_coverage,
                 "Have stress count the block's lines and toggles, which slows it");
    options.flag("--dry-run", dry_run_,
                 "Print how the sources would be compiled, and build nothing");
  }

  Status run() override {
    fmt::print("{}", platform_module().build_block(recipe_, dry_run_));
    return Status::ok;
  }

 private:
  Recipe recipe_;
  bool dry_run_ = false;
};

}  // namespace

std::unique_ptr<Command> make_block_command() { return std::make_unique<BlockCommand>(); }

}  // namespace i2e
