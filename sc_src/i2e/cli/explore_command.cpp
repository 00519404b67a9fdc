#include <fmt/format.h>

#include "i2e/base/input_error.h"
#include "i2e/cli/batch.h"
#include "i2e/cli/search_options.h"

namespace i2e {
namespace {

class ExploreCommand final : public Command {
 public:
  About about() const override {
    return {"explore", "List every final state of litmus tests under a model or a machine",
            "  i2e explore litmus --model wmm-d\n"
            "  i2e explore litmus/paper/wwc.litmus --model wmm-s --witness\n"
            "  i2e explore litmus/paper/iriw.litmus --machine hmb --topology '(0 2) (1 3)'"};
  }

  void declare(Options& options) override {
    options.paths(paths_);
    options.choice("--model", model_, model_names(), "The model to search");
    options.choice("--machine", machine_, machine_names(), "Or the machine");
    options.flag("--witness", witness_.wanted, "Show a run that satisfies the condition");
    options.text("--state", "STATE", witness_.state,
                 "Show a run that ends so, as '0:r1=0; 1:r2=1'");
    options.text("--witness-dir", "DIR", witness_.folder,
                 "Write each witness's picture and trace here, not after its table");
    search_.declare(options);
    search_.declare_machine(options);
    batch_.declare(options);
    batch_.declare_storage(options);
  }

  Status run() override {
    if (model_.empty() == machine_.empty()) throw InputError("give either --model or --machine");
    witness_.wanted |= !witness_.state.empty() || !witness_.folder.empty();
    const Subject subject = search_.subject(model_ + machine_);
    search_.require_used({subject});
    const LitmusFiles files(paths_);
    Plan plan =
        files.plan("explore", model_ + machine_,
                   fmt::format("{} {} {}", search_.settings(), witness_.wanted, witness_.state),
                   [&](const LitmusTest& test) {
                     return explore_litmus(test, subject, witness_, batch_.lists_states());
                   });
    plan.totals.ok_word = "answered";
    return batch_.run(plan);
  }

 private:
  std::vector<std::string> paths_;
  std::string model_;
  std::string machine_;
  WitnessRequest witness_;
  SearchFlags search_;
  Batch batch_;
};

}  // namespace

std::unique_ptr<Command> make_explore_command() { return std::make_unique<ExploreCommand>(); }

}  // namespace i2e
