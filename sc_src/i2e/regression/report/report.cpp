#include "i2e/regression/report/report.h"

#include <fmt/format.h>

#include <filesystem>
#include <map>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/regression/report/documents.h"
#include "i2e/regression/report/markup.h"

namespace i2e {
namespace report {
namespace {

constexpr std::size_t kMostPrintedLines = 10;

// No file is replaced until all are written, so a full disk leaves the earlier report as it was.
void publish(const std::filesystem::path& out, const std::map<std::string, std::string>& files) {
  std::error_code error;
  try {
    for (const auto& [name, content] : files) write_file(draft_path(out / name), content);
    for (const auto& [name, content] : files) {
      std::filesystem::rename(draft_path(out / name), out / name, error);
      if (error) throw InputError((out / name).string(), 0, "cannot write: " + error.message());
    }
  } catch (const InputError&) {
    for (const auto& [name, content] : files)
      std::filesystem::remove(draft_path(out / name), error);
    throw;
  }
}

template <class Items, class Line>
std::string first_lines(const Items& items, const Line& line) {
  std::string text;
  for (std::size_t index = 0; index < items.size(); ++index) {
    if (index == kMostPrintedLines)
      return text + fmt::format("  and {} more\n", items.size() - index);
    text += line(items[index]) + '\n';
  }
  return text;
}

std::string short_summary(const Findings& findings) {
  std::string text;
  for (const Run& run : findings.runs) {
    text += fmt::format("{}\n  {}: {}\n", run.title, counted(run.header.cases, run.header.unit),
                        run.totals.text());
    text += first_lines(run.gaps, [&](const StoredRun::Gap& gap) {
      return "  MISSING: " + describe(gap, run.header);
    });
  }
  return text + first_lines(findings.causes, [](const Cause& cause) {
           return fmt::format("{} {} with {}, such as {}", grouped(cause.members.size()),
                              word_for(cause.status), cause.name, cause.members[0].item->label);
         });
}

}  // namespace
}  // namespace report

Status write_report(const std::vector<std::string>& folders, const std::string& out,
                    bool prints_json) {
  using namespace report;
  const Findings findings(folders);
  fmt::print(stderr, "{}", first_lines(findings.unreadable, printable));
  make_folder(out);
  std::map<std::string, std::string> files;
  files["index.html"] = index_html(findings);
  files["junit.xml"] = junit_xml(findings);
  files["summary.json"] = summary_json(findings);
  publish(out, files);
  if (prints_json) fmt::print("{}", files["summary.json"]);
  fmt::print(prints_json ? stderr : stdout, "{}report: {}\n", printable(short_summary(findings)),
             printable((std::filesystem::path(out) / "index.html").string()));
  return findings.status();
}

}  // namespace i2e
