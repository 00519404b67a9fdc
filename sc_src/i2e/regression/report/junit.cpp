#include <fmt/format.h>

#include <algorithm>

#include "i2e/regression/report/documents.h"
#include "i2e/regression/report/markup.h"

namespace i2e::report {
namespace {

class Suite {
 public:
  explicit Suite(const std::string& title) : name_(escaped(title)), class_name_(name_) {
    // Jenkins reads what stands before the last dot as a package.
    std::ranges::replace(class_name_, '.', '_');
  }

  void pass(const std::string& label, double seconds) { open(label, seconds, "/>\n"); }

  void fault(const std::string& label, double seconds, Status status, const std::string& cause,
             const std::string& text) {
    const bool failed = status == Status::failed;
    ++(failed ? failures : errors);
    open(label, seconds,
         fmt::format(">\n      <{0} type=\"{1}\" message=\"{2}\">{3}</{0}>\n    </testcase>\n",
                     failed ? "failure" : "error", escaped(cause), escaped(first_line(text)),
                     escaped(text)));
  }

  std::string xml() const {
    return fmt::format(
        "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"{}\" skipped=\"0\" "
        "time=\"{:.3f}\">\n{}  </testsuite>\n",
        name_, tests, failures, errors, seconds_, cases_);
  }

  std::uint64_t tests = 0;
  std::uint64_t failures = 0;
  std::uint64_t errors = 0;

 private:
  void open(const std::string& label, double seconds, const std::string& rest) {
    ++tests;
    seconds_ += seconds;
    cases_ += fmt::format(R"(    <testcase classname="i2e.{}" name="{}" time="{:.3f}"{})",
                          class_name_, escaped(label), seconds, rest);
  }

  std::string name_;
  std::string class_name_;
  std::string cases_;
  double seconds_ = 0;
};

std::string fault_text(const Case& item) {
  std::string text = item.result->explanation;
  if (!item.result->file.empty()) text += "\n  file: " + item.result->file;
  for (const std::string& command : {item.result->replay, item.saved}) {
    if (!command.empty()) text += "\n  replay: " + command;
  }
  return text;
}

Suite suite_of(const Run& run) {
  Suite suite(run.title);
  for (const StoredRun::Gap& gap : run.gaps) {
    suite.fault(fmt::format("missing shard {}/{}", gap.shard.index, gap.shard.count), 0,
                Status::undecided, "missing-shard", describe(gap, run.header));
  }
  for (const Case& item : run.cases) {
    if (!item.result || item.result->status == Status::ok) {
      suite.pass(item.label, item.seconds);
    } else {
      suite.fault(item.label, item.seconds, item.result->status, item.result->cause,
                  fault_text(item));
    }
  }
  return suite;
}

}  // namespace

std::string junit_xml(const Findings& findings) {
  std::string suites;
  std::uint64_t tests = 0;
  std::uint64_t failures = 0;
  std::uint64_t errors = 0;
  const auto add = [&](const Suite& suite) {
    suites += suite.xml();
    tests += suite.tests;
    failures += suite.failures;
    errors += suite.errors;
  };
  Suite unreadable("report");
  for (const std::string& message : findings.unreadable) {
    unreadable.fault(fmt::format("unreadable results {}", unreadable.tests + 1), 0,
                     Status::bad_input, "unreadable", message);
  }
  if (unreadable.tests != 0) add(unreadable);
  for (const Run& run : findings.runs) add(suite_of(run));
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<testsuites name=\"i2e\" tests=\"{}\" failures=\"{}\" errors=\"{}\" time=\"{:.3f}\">\n"
      "{}</testsuites>\n",
      tests, failures, errors, findings.totals.seconds, suites);
}

}  // namespace i2e::report
