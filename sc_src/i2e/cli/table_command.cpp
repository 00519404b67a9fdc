#include <fmt/format.h>

#include <algorithm>

#include "i2e/cli/printer.h"
#include "i2e/cli/search_options.h"
#include "i2e/regression/litmus_files.h"
#include "i2e/regression/worker_pool.h"

namespace i2e {
namespace {

class TableCommand final : public Command {
 public:
  About about() const override {
    return {"table", "Print the verdicts of litmus tests under each model, as a Markdown table",
            "  i2e table litmus/paper\n"
            "  i2e table litmus/classic --columns wmm-d,ccm-d"};
  }

  void declare(Options& options) override {
    options.paths(paths_);
    options.list("--columns", columns_, "Models and machines; all models if not given");
    options.number("--jobs,-j", workers_, 1, 4096, "Searches to run at once");
    options.flag("--json", json_, "Print the table as JSON");
    search_.declare(options);
  }

  Status run() override {
    if (columns_.empty()) columns_ = model_names();
    std::vector<Subject> subjects;
    subjects.reserve(columns_.size());
    for (const std::string& name : columns_) subjects.push_back(search_.subject(name));
    const LitmusFiles files(paths_);
    const std::size_t width = subjects.size();
    carry_out(
        {.count = files.size() * width,
         .identify = [&](std::uint64_t job) { return files.identify(job / width); },
         .work =
             [&](std::uint64_t job) {
               return explore_litmus(*files.read(job / width), subjects[job % width], {}, false);
             },
         .seen = [&](std::uint64_t job, const CaseResult& result) { add(job % width, result); }},
        workers_);
    json_ ? print_json() : print_table();
    return status_;
  }

 private:
  struct Row {
    std::string name;
    std::vector<std::string> cells;
  };

  void add(std::size_t column, const CaseResult& result) {
    if (column == 0) rows_.push_back({result.name});
    const bool refused = result.status == Status::bad_input;
    rows_.back().cells.push_back(refused                  ? "refused"
                                 : result.verdict.empty() ? "undecided"
                                                          : result.verdict);
    if (refused && result.explanation != last_refusal_) {
      last_refusal_ = result.explanation;
      fmt::print(stderr, "{}\n", result.explanation);
    }
    status_ = worst(status_, result.status);
  }

  void print_table() {
    std::size_t width = 4;
    for (Row& row : rows_) {
      for (std::size_t at = 0; (at = row.name.find('|', at)) != std::string::npos; at += 2) {
        row.name.insert(at, 1, '\\');
      }
      width = std::max(width, row.name.size());
    }
    const auto print = [width](const Row& row) {
      fmt::print("| {:<{}} |", row.name, width);
      for (const std::string& cell : row.cells) fmt::print(" {:<9} |", cell);
      fmt::print("\n");
    };
    print({"test", columns_});
    print({std::string(width, '-'), std::vector(columns_.size(), std::string(9, '-'))});
    std::ranges::for_each(rows_, print);
  }

  void print_json() const {
    print_json_start("table");
    for (std::size_t index = 0; index < rows_.size(); ++index) {
      std::string item = R"({"name":)" + json_string(rows_[index].name);
      for (std::size_t column = 0; column < columns_.size(); ++column) {
        item += fmt::format(R"(,"{}":"{}")", columns_[column], rows_[index].cells[column]);
      }
      print_json_item(item + "}", index);
    }
    print_json_end(status_);
  }

  std::vector<std::string> paths_;
  std::vector<std::string> columns_;
  unsigned workers_ = available_cores();
  bool json_ = false;
  SearchFlags search_;

  std::vector<Row> rows_;
  std::string last_refusal_;
  Status status_ = Status::ok;
};

}  // namespace

std::unique_ptr<Command> make_table_command() { return std::make_unique<TableCommand>(); }

}  // namespace i2e
