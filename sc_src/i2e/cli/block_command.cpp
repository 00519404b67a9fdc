#include <fmt/core.h>

#include "i2e/cli/command_line.h"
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
    options.words("SOURCE", recipe_.sources,
                  "Verilog files, or C++ files of which one has an I2E_TLM_BLOCK");
    options.text("--out,-o", "FILE", recipe_.out, "The file to write");
    options.text("--top", "MODULE", recipe_.top, "The top module, if there are several");
    options.repeated("--set", "NAME=VALUE", recipe_.parameters,
                     "Set a parameter of the top module");
    options.repeated("--define,-D", "NAME[=VALUE]", recipe_.defines, "Define a macro");
    options.repeated("--include,-I", "DIR", recipe_.include_folders,
                     "Look here for included files and modules, besides the sources' folders");
    options.repeated("--range", "BASE:SIZE", recipe_.ranges,
                     "Bytes that an AXI4 or TLM memory has");
    options.repeated("--flag", "WORD", recipe_.flags,
                     "Pass this to Verilator, or to the compiler of C++ sources");
    options.flag("--dry-run", dry_run_,
                 "Print how the sources would be compiled, and build nothing");
  }

  Status run() override {
    fmt::print("{}\n", platform_module().build_block(recipe_, dry_run_));
    return Status::ok;
  }

 private:
  BlockRecipe recipe_;
  bool dry_run_ = false;
};

}  // namespace

std::unique_ptr<Command> make_block_command() { return std::make_unique<BlockCommand>(); }

}  // namespace i2e
