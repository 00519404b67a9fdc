#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "i2e/base/process.h"
#include "i2e/regression/report/markup.h"
#include "i2e/regression/report/page.h"
#include "i2e/regression/report/render.h"

namespace i2e::report {
namespace {

// Of each cause.
constexpr std::size_t kMostInFull = 3;
constexpr std::size_t kMostInBrief = 300;

constexpr std::size_t kLongestText = 20'000;

using Members = std::span<const Cause::Member>;

Members in_full(const Cause& cause) {
  return Members(cause.members).first(std::min(cause.members.size(), kMostInFull));
}

std::string text_html(std::string_view text, const char* style) {
  text.remove_prefix(std::min(text.find_first_not_of('\n'), text.size()));
  if (text.empty()) return "";
  return fmt::format("<pre class={}>{}</pre>", style, escaped(clipped(text, kLongestText)));
}

std::string command_html(const std::string& command) {
  return command.empty() ? "" : "<code class=command>" + escaped(command) + "</code>";
}

std::string picture_html(const std::string& picture, const std::string& url) {
  if (!url.empty()) {
    return fmt::format(
        "<figure><img alt=\"The execution as a graph\" src=\"{}\"><figcaption>po: program order; "
        "rf: reads from; co: order in memory; fr: read before this write</figcaption></figure>",
        url);
  }
  return fmt::format(
      "<div><p class=note>{}, so here is the picture's text.</p>{}</div>",
      is_on_path("dot") ? "Graphviz could not draw this" : "Graphviz's dot was not on the PATH",
      text_html(picture, "listing"));
}

std::string full_html(const Cause::Member& member, const std::string& picture, bool is_open) {
  const CaseResult& result = *member.item->result;
  const std::string about =
      result.shrunk_size != 0 ? counted(result.shrunk_size, "memory instruction") : result.file;
  return fmt::format(
      "<details class=case{}><summary><b>{}</b> <span class=note>{}</span></summary>"
      "<p class=note>{}</p>{}{}{}<div class=evidence>{}{}</div></details>\n",
      is_open ? " open" : "", escaped(member.item->label), escaped(about),
      escaped(member.run->title), text_html(result.explanation, "explanation"),
      command_html(member.item->saved), command_html(result.replay), picture,
      text_html(result.witness, "listing"));
}

std::string brief_html(Members members) {
  if (members.empty()) return "";
  const std::size_t shown = std::min(members.size(), kMostInBrief);
  std::string items;
  for (const auto& [run, item] : members.first(shown)) {
    items += fmt::format("<li><b>{}</b> {}{}</li>\n", escaped(item->label),
                         escaped(first_line(item->result->explanation)),
                         command_html(item->saved.empty() ? item->result->replay : item->saved));
  }
  return fmt::format(
      "<details><summary>{} more, in brief</summary><ul class=brief>{}</ul></details>{}",
      grouped(shown), items, left_out_html(members.size() - shown, "case"));
}

std::vector<std::string> pictures_of(const Findings& findings) {
  std::vector<std::string> pictures;
  for (const Cause& cause : findings.causes) {
    for (const auto& [run, item] : in_full(cause)) {
      if (!item->result->picture.empty()) pictures.push_back(item->result->picture);
    }
  }
  return pictures;
}

}  // namespace

std::string failures_html(const Findings& findings) {
  const std::vector<std::string> urls = render_pictures(pictures_of(findings));
  auto url = urls.begin();
  std::string index;
  std::string html;
  for (const Cause& cause : findings.causes) {
    std::string cases;
    for (const Cause::Member& member : in_full(cause)) {
      const std::string& picture = member.item->result->picture;
      cases +=
          full_html(member, picture.empty() ? "" : picture_html(picture, *url++), cases.empty());
    }
    const auto number = &cause - findings.causes.data();
    const std::string heading =
        fmt::format("{} <span class=count>{} {}</span>", escaped(cause.name),
                    grouped(cause.members.size()), word_for(cause.status));
    index +=
        fmt::format("<a class={} href=#cause-{}>{}</a>", name_of(cause.status), number, heading);
    html += fmt::format("<article class=\"cause {}\" id=cause-{}><h3>{}</h3>\n{}{}</article>\n",
                        name_of(cause.status), number, heading, cases,
                        brief_html(Members(cause.members).subspan(in_full(cause).size())));
  }
  return findings.causes.size() > 1 ? "<p class=chips>" + index + "</p>\n" + html : html;
}

}  // namespace i2e::report
