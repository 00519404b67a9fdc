#include "system/straps.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <regex>

#include "bus/names.h"

namespace i2e::bench {

std::vector<std::string> guess_straps(bus::Wiring& wiring, Addr reset_vector) {
  static const std::regex hart("(hart|cpu|core)_?(id|index|num)_"),
      vector("_rvba_|(reset|rst|boot)_?(vec|vector|addr|address|pc)_"),
      high("_(n|ni|b|csysreq|clk_?en|clock_?en(able)?|fetch_?en(able)?)_(i_)?(\\d+_)?$");
  std::vector<Net> loose = wiring.loose;
  // By name, but with 2 before 10.
  std::ranges::stable_sort(loose, {},
                           [](const Net& net) { return std::pair(net.name.size(), net.name); });
  std::vector<std::string> ties;
  Word harts = 0;
  for (const Net& net : loose) {
    const std::string name = fmt::format("_{}_", fmt::join(bus::words_of(net.name), "_"));
    const unsigned bits = net.wire.bits();
    const Word all = bits < 64 ? (Word{1} << bits) - 1 : ~Word{0};
    const Word value = std::regex_search(name, hart)                   ? harts++
                       : std::regex_search(name, vector) && bits >= 16 ? reset_vector >> net.lowest
                       : std::regex_search(name, high) && bits <= 8    ? all
                                                                       : 0;
    if (value == 0 || value > all) continue;
    wiring.tie(net.name, value);
    ties.push_back(fmt::format("{}={:#x}", net.name, value));
  }
  return ties;
}

}  // namespace i2e::bench
