#include "i2e/regression/report/page.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/regression/report/documents.h"
#include "i2e/regression/report/markup.h"
#include "i2e/regression/report/page_style.h"

namespace i2e::report {
namespace {

constexpr std::size_t kMostAlerts = 20;

std::string verdict(const Findings& findings) {
  const Totals& totals = findings.totals;
  const std::string of_all = " of " + grouped(totals.stored() + totals.missing);
  if (totals.count(Status::failed) != 0) {
    return grouped(totals.count(Status::failed)) + of_all + " failed";
  }
  if (!findings.unreadable.empty()) return "Results could not be read";
  if (totals.missing != 0) return "Incomplete: " + grouped(totals.missing) + of_all + " missing";
  const Status status = findings.status();
  if (status == Status::ok) return "All " + grouped(totals.stored()) + " passed";
  return grouped(totals.count(status)) + of_all + " " + word_for(status);
}

std::string alert_html(const char* id, const std::string& heading, const char* advice,
                       const std::vector<std::string>& lines) {
  if (lines.empty()) return "";
  const std::size_t shown = std::min(lines.size(), kMostAlerts);
  std::string items;
  for (std::size_t line = 0; line < shown; ++line) items += "<li>" + escaped(lines[line]) + "</li>";
  return fmt::format("<div class=alert id={}><h2>{}</h2><p>{}</p><ul>{}</ul>{}</div>\n", id,
                     heading, advice, items, left_out_html(lines.size() - shown, "line"));
}

std::string alerts_html(const Findings& findings) {
  std::vector<std::string> gaps;
  for (const Run& run : findings.runs) {
    for (const StoredRun::Gap& gap : run.gaps) {
      gaps.push_back(describe(gap, run.header) + " in " + run.title);
    }
  }
  return alert_html("missing", counted(gaps.size(), "shard") + " missing or unfinished",
                    "These cases have no result. The command that started the run resumes it.",
                    gaps) +
         alert_html("unreadable", "Results that could not be read", "They may have held failures.",
                    findings.unreadable);
}

std::string runs_html(const Findings& findings) {
  std::string html;
  for (const Run& run : findings.runs) {
    html += fmt::format("<li class={}><span>{}</span><b>{}</b></li>\n",
                        name_of(run.totals.status()), escaped(run.title), run.totals.text());
  }
  return html.empty() ? "" : "<ul class=runs>" + html + "</ul>\n";
}

}  // namespace

std::string left_out_html(std::size_t count, std::string_view noun) {
  if (count == 0) return "";
  return fmt::format("<p class=note>This page leaves out {}; summary.json has them all.</p>\n",
                     counted(count, "more " + std::string(noun)));
}

std::string index_html(const Findings& findings) {
  std::string links;
  std::string sections;
  const auto add = [&](const char* id, const char* heading, const std::string& body) {
    if (body.empty()) return;
    links += fmt::format("<a href=#{}>{}</a>", id, heading);
    sections += fmt::format("<section id={}><h2>{}</h2>\n{}</section>\n", id, heading, body);
  };
  add("failures", "What went wrong", failures_html(findings));
  add("runs", "Runs", runs_html(findings));
  add("coverage", "Coverage", coverage_html(findings));
  add("outcomes", "Outcomes", outcomes_html(findings));
  add("throughput", "Throughput", throughput_html(findings));
  return fmt::format(R"(<!DOCTYPE html>
<html lang=en><head><meta charset=utf-8>
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name=viewport content="width=device-width, initial-scale=1">
<title>i2e: {0}</title><link rel=icon href="data:,">
<style>{1}</style></head>
<body><header class={2}><div><h1>{0}</h1><p>i2e, {6}</p><nav>{3}</nav></div></header>
<main>{4}{5}</main></body></html>
)",
                     verdict(findings), kPageStyle, name_of(findings.status()), links,
                     alerts_html(findings), sections,
                     counted(findings.runs.size(), "run") + ": " + findings.totals.text());
}

}  // namespace i2e::report
