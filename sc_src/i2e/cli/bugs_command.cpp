#include <fmt/format.h>

#include "i2e/cli/command_line.h"
#include "i2e/cli/platform_module.h"
#include "i2e/cli/printer.h"

namespace i2e {
namespace {

class BugsCommand final : public Command {
 public:
  About about() const override {
    return {"bugs", "List the bugs that --bug can inject, with their RTL blocks", "  i2e bugs"};
  }

  void declare(Options& options) override {
    options.flag("--json", json_, "Print the list as JSON");
  }

  Status run() override {
    const std::span<const Bug> bugs = platform_module().bugs;
    if (json_) print_json_start("bugs");
    for (const Bug& bug : bugs) {
      if (json_) {
        print_json_item(fmt::format(R"({{"name":"{}","block":"{}","description":{}}})", bug.name,
                                    bug.block, json_string(bug.description)),
                        bug.code - 1);
      } else {
        fmt::print("{:<32} {:<13} {}\n", bug.name, bug.block, bug.description);
      }
    }
    if (json_) print_json_end(Status::ok);
    return Status::ok;
  }

 private:
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_bugs_command() { return std::make_unique<BugsCommand>(); }

}  // namespace i2e
