#include "i2e/base/input_error.h"
#include "i2e/cli/command_line.h"
#include "i2e/regression/report/report.h"

namespace i2e {
namespace {

class ReportCommand final : public Command {
 public:
  About about() const override {
    return {"report", "Merge stored results into index.html, junit.xml and summary.json",
            "  i2e report found --out found\n"
            "  i2e report night suite --out morning"};
  }

  void declare(Options& options) override {
    options.words("DIR", folders_, "A folder that --out filled, or one that holds several");
    options.text("--out", "DIR", out_, "Where to write the three files; required");
    options.flag("--json", json_, "Also print summary.json");
  }

  Status run() override {
    if (out_.empty()) throw InputError("report needs --out DIR, the folder to write into");
    return write_report(folders_, out_, json_);
  }

 private:
  std::vector<std::string> folders_;
  std::string out_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace i2e
