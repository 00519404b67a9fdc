#include "i2e/cli/batch.h"
#include "i2e/cli/search_options.h"

namespace i2e {
namespace {

class CompareCommand final : public Command {
 public:
  About about() const override {
    return {"compare", "Fail where A reaches a final state that B does not",
            "  i2e compare ccm-d wmm-d litmus/paper\n"
            "  i2e compare wmm wmm-d litmus/paper/load-value-speculation.litmus"};
  }

  void declare(Options& options) override {
    options.positional("A", first_, "A model or a machine");
    options.positional("B", second_, "Another");
    options.paths(paths_);
    options.text("--witness-dir", "DIR", witness_folder_,
                 "Write each witness's picture and trace here");
    search_.declare(options);
    search_.declare_machine(options);
    batch_.declare(options);
    batch_.declare_storage(options);
  }

  Status run() override {
    const Subject first = search_.subject(first_);
    const Subject second = search_.subject(second_);
    search_.require_used({first, second});
    const LitmusFiles files(paths_);
    return batch_.run(files.plan("compare", first_ + " within " + second_, search_.settings(),
                                 [&](const LitmusTest& test) {
                                   return compare_litmus(test, first, second, witness_folder_);
                                 }));
  }

 private:
  std::string first_;
  std::string second_;
  std::vector<std::string> paths_;
  std::string witness_folder_;
  SearchFlags search_;
  Batch batch_;
};

}  // namespace

std::unique_ptr<Command> make_compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace i2e
