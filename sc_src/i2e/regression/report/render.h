#pragma once

#include <string>
#include <vector>

namespace i2e::report {

// A `data:` URL with the SVG of each Graphviz text, or an empty string where `dot` is absent or
// cannot draw it. As the source of an <img>, an SVG can run no script and fetch nothing.
std::vector<std::string> render_pictures(const std::vector<std::string>& pictures);

}  // namespace i2e::report
