#include <fmt/core.h>

#include <cstdio>
#include <new>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/base/text.h"
#include "i2e/cli/printer.h"
#include "i2e/cli/search_options.h"
#include "i2e/judge/log_check.h"
#include "i2e/judge/trace_check.h"

namespace i2e {
namespace {

class CheckCommand final : public Command {
 public:
  About about() const override {
    return {"check", "Judge an event trace, a file of Axe traces, or a litmus7 log from hardware",
            "  i2e check run.trace --model wmm-d\n"
            "  i2e check run.trace --model wmm-d --black-box --picture why.dot\n"
            "  i2e check - --format axe --model tso < tests.axe\n"
            "  i2e check board.log --model wmm-d --tests litmus"};
  }

  void declare(Options& options) override {
    options.positional("FILE", file_, "The trace or log; - is standard input");
    options.choice("--model", model_, model_names(), "The model to hold it to");
    options.flag("--black-box", black_box_, "Judge only the values and each core's own order");
    options.choice("--format", format_, {"events", "axe"},
                   "axe for a file named *.axe, else events");
    options.repeated("--tests", "PATH", tests_,
                     "FILE is a log of the litmus tests here; may be repeated");
    options.flag("--drained", trace_.drained,
                 "In lockstep, fail if a store is still buffered at the end");
    options.number("--window", trace_.window, 1, 1U << 30,
                   "In lockstep, writes to remember for each address");
    options.number("--effort", trace_.effort, 1, 1'000'000, "Multiplies the black-box budget");
    options.text("--picture", "FILE", picture_, "Write the reason for the first NO, for Graphviz");
    options.flag("--json", json_, "Print the results as JSON");
    search_.declare(options);
  }

  Status run() override {
    const std::optional<Model> model = find_model(model_);
    if (!model) throw InputError("check needs --model");
    trace_.model = *model;
    const bool is_axe = format_.empty() ? lower(file_).ends_with(".axe") : format_ == "axe";
    if (json_) print_json_start("check");
    // A log's searches count their own memory.
    if (tests_.empty()) cap_memory(search_.given_bytes().value_or(physical_memory() / 2));
    try {
      if (!tests_.empty()) {
        check_log(file_, tests_, search_.subject(model_),
                  [this](const CaseResult& one) { print(one); });
      } else if (is_axe) {
        check_axe(file_, trace_, [this](const CaseResult& one) { print_axe(one); });
      } else {
        print(black_box_ ? check_black_box(file_, trace_) : check_lockstep(file_, trace_));
      }
    } catch (const InputError& error) {
      print({file_, file_, Status::bad_input, "bad-input", error.what()});
    } catch (const std::bad_alloc&) {
      CaseResult result = {file_, file_, Status::undecided, "out-of-memory",
                           file_ + ": not decided: out of memory, or over --max-memory"};
      result.verdict = "UNKNOWN";
      is_axe&& tests_.empty() ? print_axe(result) : print(result);
    }
    if (json_) print_json_end(status_);
    return status_;
  }

 private:
  void print(const CaseResult& result) {
    note(result);
    if (json_ || result.status == Status::bad_input) return;
    fmt::print("{}{}{}", result.log, result.explanation, result.explanation.empty() ? "" : "\n");
  }

  // A generator may wait for each answer before it writes the next trace.
  void print_axe(const CaseResult& result) {
    note(result);
    if (json_ || result.status == Status::bad_input) return;
    fmt::print("{}\n", result.verdict);
    std::fflush(stdout);
    if (result.status != Status::ok) fmt::print(stderr, "{}\n", result.explanation);
  }

  void note(const CaseResult& result) {
    if (result.status == Status::bad_input) fmt::print(stderr, "{}\n", result.explanation);
    if (json_) print_json_item(to_json(result), printed_++);
    status_ = worst(status_, result.status);
    if (picture_.empty() || result.picture.empty()) return;
    write_file(std::exchange(picture_, {}), result.picture);
  }

  std::string file_;
  std::string model_;
  std::string format_;
  std::string picture_;
  std::vector<std::string> tests_;
  bool black_box_ = false;
  bool json_ = false;
  TraceOptions trace_;
  SearchFlags search_;

  std::uint64_t printed_ = 0;
  Status status_ = Status::ok;
};

}  // namespace

std::unique_ptr<Command> make_check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace i2e
