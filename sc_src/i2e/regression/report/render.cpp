#include "i2e/regression/report/render.h"

#include <fmt/format.h>

#include <span>

#include "i2e/base/process.h"
#include "i2e/regression/report/markup.h"

namespace i2e::report {
namespace {

std::string data_url(std::string_view svg) {
  std::string url = "data:image/svg+xml,";
  for (const unsigned char c : svg) {
    if (c < ' ' || c > '~' || std::string_view("\"#%&<>").contains(c)) {
      url += fmt::format("%{:02X}", c);
    } else {
      url += static_cast<char>(c);
    }
  }
  return url;
}

// One process draws them all. Only where that fails are they split, to lose no good picture.
void render_into(std::span<const std::string> pictures, std::vector<std::string>& urls) {
  constexpr std::string_view kEnd = "</svg>";
  std::string input;
  for (const std::string& picture : pictures) input += printable(picture) + '\n';
  const Finished dot = run_process({"dot", "-Tsvg"}, input);
  std::vector<std::string> drawn;
  for (std::size_t start = 0, end = 0;
       (start = dot.output.find("<svg", end)) != std::string::npos &&
       (end = dot.output.find(kEnd, start)) != std::string::npos;) {
    drawn.push_back(data_url(dot.output.substr(start, end + kEnd.size() - start)));
  }
  if (dot.code == 0 && drawn.size() == pictures.size()) {
    urls.append_range(drawn);
  } else if (pictures.size() == 1) {
    urls.emplace_back();
  } else {
    render_into(pictures.first(pictures.size() / 2), urls);
    render_into(pictures.subspan(pictures.size() / 2), urls);
  }
}

}  // namespace

std::vector<std::string> render_pictures(const std::vector<std::string>& pictures) {
  std::vector<std::string> urls;
  if (!pictures.empty() && is_on_path("dot")) render_into(pictures, urls);
  urls.resize(pictures.size());
  return urls;
}

}  // namespace i2e::report
