#include "bus/wiring.h"

#include <fmt/format.h>

#include <charconv>
#include <regex>

#include "bus/names.h"
#include "i2e/base/input_error.h"
#include "i2e/base/text.h"

namespace i2e::bus {
namespace {

// What the `*` stands for. A name also stands for the members and elements under it.
std::optional<std::string> fit(std::string_view pattern, std::string_view name) {
  const std::size_t star = pattern.find('*');
  if (star == std::string_view::npos) {
    const bool fits =
        name.starts_with(pattern) && (name.size() == pattern.size() ||
                                      name[pattern.size()] == '.' || name[pattern.size()] == '[');
    return fits ? std::optional(std::string(name.substr(pattern.size()))) : std::nullopt;
  }
  if (name.size() + 1 < pattern.size() || !name.starts_with(pattern.substr(0, star)) ||
      !name.ends_with(pattern.substr(star + 1)))
    return std::nullopt;
  return std::string(name.substr(star, name.size() + 1 - pattern.size()));
}

std::pair<std::string, std::string> halves(const char* option, const char* form,
                                           const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0 || equals + 1 == text.size())
    throw InputError(fmt::format("{} takes {}, and not '{}'", option, form, text));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

// As C or Verilog writes it.
std::optional<Word> number_in(std::string text) {
  static const std::regex form(R"((?:\d*'([bodh])|0([bx]))?([0-9a-f]+))");
  std::erase(text = lower(text), '_');
  std::smatch found;
  if (text == "'1" || text == "'0") return text == "'1" ? ~Word{0} : 0;
  if (!std::regex_match(text, found, form)) return std::nullopt;
  const std::string letter = found.str(1) + found.str(2), digits = found[3];
  Word value = 0;
  const auto read = std::from_chars(digits.data(), digits.data() + digits.size(), value,
                                    letter == "b"                    ? 2
                                    : letter == "o"                  ? 8
                                    : letter == "h" || letter == "x" ? 16
                                                                     : 10);
  return read.ec == std::errc() && read.ptr == digits.data() + digits.size() ? std::optional(value)
                                                                             : std::nullopt;
}

}  // namespace

std::string names_of(const std::vector<Net>& nets, std::size_t most) {
  std::string text;
  for (std::size_t index = 0; index < std::min(nets.size(), most); ++index)
    text += (index == 0 ? "" : ", ") + nets[index].name;
  return nets.size() > most ? fmt::format("{} and {} more", text, nets.size() - most)
         : nets.empty()     ? "none"
                            : text;
}

Wiring::Wiring(std::vector<Net> nets, const std::vector<std::string>& ties,
               const std::vector<std::string>& maps) {
  for (const std::string& one : ties) take_tie(nets, one);
  for (const std::string& one : maps) rename(nets, one);
  FoundPorts found = find_ports(nets);
  ports = std::move(found.ports);
  faults_ = std::move(found.faults);
  for (std::size_t index = 0; index < nets.size(); ++index) {
    if (found.taken.contains(index) || take_control(nets[index])) continue;
    (nets[index].is_input ? loose : other_outputs).push_back(nets[index]);
  }
}

void Wiring::take_tie(std::vector<Net>& nets, const std::string& tie) {
  const auto [pattern, text] = halves("--tie", "PIN=VALUE", tie);
  const std::optional<Word> value = number_in(text);
  if (!value)
    throw InputError(fmt::format("--tie {}: '{}' is no number of up to 64 bits", pattern, text));
  const std::size_t before = tied_.size();
  std::erase_if(nets, [&, &name = pattern, &digits = text](const Net& net) {
    if (!net.is_input || !fit(name, net.name)) return false;
    if (net.wire.bits() < 64 && *value >> net.wire.bits() != 0 && digits != "'1")
      throw InputError(fmt::format("--tie: {} does not fit the {} bits of {}", digits,
                                   net.wire.bits(), net.name));
    return tied_.emplace_back(net, *value), true;
  });
  if (tied_.size() != before) return;
  std::erase_if(nets, [](const Net& net) { return !net.is_input; });
  throw InputError(fmt::format("--tie: it has no input called {}; its inputs are {}", pattern,
                               names_of(nets, 200)));
}

void Wiring::rename(std::vector<Net>& nets, const std::string& map) {
  auto [name, pin] = halves("--map", "NAME=PIN", map);
  const auto is_there = [&](const std::string& pattern) {
    return std::ranges::any_of(nets,
                               [&](const Net& net) { return fit(pattern, net.name).has_value(); });
  };
  if (!is_there(pin)) std::swap(name, pin);
  if (!is_there(pin))
    throw InputError(
        fmt::format("--map: it has no pin called {}; its pins are {}", name, names_of(nets, 200)));
  for (Net& net : nets) {
    const std::optional<std::string> rest = fit(pin, net.name);
    const std::size_t star = std::min(name.find('*'), name.size());
    if (rest) net.name = std::string(name).replace(star, 1, *rest);
  }
}

bool Wiring::take_control(const Net& net) {
  static const std::regex clock("[ahpt]?(clk|clock)|t?ck|(sys|core|bus|cpu|ref)clk|clki"),
      reset("(n)?(?:[ahpst]|sys|po|core)?(?:rst|reset)([nb]i?|l)?|por(n)?");
  std::vector<std::string> words = words_of(net.name);
  // A vector has a bit for each port or core.
  if (!net.is_input || net.wire.bits() > 16 ||
      has_word(words, {"en", "enable", "ratio", "sel", "div", "vec", "vector", "addr", "pc", "req",
                       "done"}))
    return false;
  std::erase_if(words, [](const std::string& word) {
    return word == "i" || word == "in" || is_digit(word[0]);
  });
  std::smatch found;
  for (auto word = words.rbegin(); word != words.rend(); ++word) {
    if (std::regex_match(*word, found, reset)) {
      resets_.emplace_back(net,
                           found[1].matched || found[2].matched || found[3].matched ||
                               has_word({word.base(), words.end()}, {"n", "ni", "b", "l", "neg"}) ||
                               (word + 1 != words.rend() && word[1] == "n"));
      return true;
    }
  }
  if (std::ranges::none_of(words,
                           [](const std::string& word) { return std::regex_match(word, clock); }))
    return false;
  (has_word(words, {"jtag", "jtg", "tck", "tclk"}) ? test_clocks_ : clocks_).push_back(net);
  return true;
}

void Wiring::require_controls() const {
  if (!clocks_.empty() && !resets_.empty()) return;
  throw InputError(fmt::format(
      "no input is called like a {0}; name one with --map {1}=PIN. Its other inputs are {2}",
      clocks_.empty() ? "clock" : "reset", clocks_.empty() ? "clk" : "rst=PIN or --map rst_n",
      names_of(loose)));
}

void Wiring::require_whole(bool managers) const {
  for (const auto& [is_manager, fault] : faults_) {
    if (is_manager != managers) continue;
    throw InputError(
        fmt::format("{}\n  --map NAME=PIN gives a pin the name that it should have, and a `*` in "
                    "both does that for many\n"
                    "  inputs that are not understood: {}\n  outputs: {}",
                    fault, names_of(loose, 60), names_of(other_outputs, 60)));
  }
}

void Wiring::tie(const std::string& name, Word value) {
  const auto net = std::ranges::find(loose, name, &Net::name);
  if (net == loose.end()) return;
  tied_.emplace_back(*net, value);
  loose.erase(net);
}

bool Wiring::sets(const Net& pin) const {
  const auto is_it = [&](const Net& net) {
    return net.wire.start() == pin.wire.start() && net.wire.bits() == pin.wire.bits();
  };
  return std::ranges::any_of(clocks_, is_it) || std::ranges::any_of(test_clocks_, is_it) ||
         std::ranges::any_of(resets_, is_it, &std::pair<Net, bool>::first) ||
         std::ranges::any_of(tied_, is_it, &std::pair<Net, Word>::first);
}

void Wiring::hold_reset(bool holds) const {
  for (const auto& [net, value] : tied_) net.wire.set(value);
  for (const auto& [net, is_active_low] : resets_)
    net.wire.set(holds != is_active_low ? ~Word{0} : 0);
}

void Wiring::set_test_clocks(bool level) const {
  for (const Net& clock : test_clocks_) clock.wire.set(level ? ~Word{0} : 0);
}

std::string Wiring::describe() const {
  std::string text = "  clocks: " + names_of(clocks_);
  if (!test_clocks_.empty()) text += "; only in reset: " + names_of(test_clocks_);
  for (const auto& [net, is_active_low] : resets_)
    text += fmt::format("{}{} ({})", &net == &resets_[0].first ? "\n  resets: " : ", ", net.name,
                        is_active_low ? "active low" : "active high");
  for (const Port& port : ports) {
    text += fmt::format("\n  {} {} at {}: {} bits of data, {} of address", port.protocol,
                        port.is_manager ? "manager" : "subordinate", port.name, 8 * port.data_bytes,
                        port.address_bits);
  }
  for (const auto& [net, value] : tied_)
    text +=
        fmt::format("{}{}={:#x}", &net == &tied_[0].first ? "\n  tied: " : ", ", net.name, value);
  std::vector<Net> zeros = loose;
  // i2e's own pins for a block, and the attributes of AXI that mean nothing to a memory.
  static const std::regex plain(
      "random_i|capacity_i|.*(a[rw].?(prot|qos|region)|[rwb].?user)(_i)?");
  std::erase_if(zeros, [](const Net& net) { return std::regex_match(lower(net.name), plain); });
  if (!zeros.empty()) text += "\n  left at 0 (--tie PIN=VALUE sets one): " + names_of(zeros);
  return text + '\n';
}

}  // namespace i2e::bus
