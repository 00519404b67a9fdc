#include "i2e/verilog/top_module.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "i2e/base/input_error.h"

namespace i2e::verilog {

struct TopModule::Wrapping {
  std::vector<std::string> top_parameters;
  const std::vector<std::string>& given;
  std::set<std::string> taken;  // of those
  std::vector<std::string> pins;
  std::string body;
};

TopModule::TopModule(std::string_view text, const std::string& name)
    : tokens_(tokens_of(text, {})) {
  tokens_.push_back({Token::symbol, text.substr(text.size()), 0});  // so that each has a next
  std::size_t start = 0;
  for (std::size_t at = 0; at + 1 < tokens_.size(); ++at) {
    const std::string_view word = tokens_[at].text;
    const bool is_type = at != 0 && (tokens_[at - 1].text == "virtual" ||
                                     tokens_[at - 1].text == "(" || tokens_[at - 1].text == ",");
    if ((word == "module" || word == "interface") && !is_type)
      start = at + (tokens_[at + 1].text == "automatic" ? 2 : 1);
    if ((word == "endmodule" || word == "endinterface") && start != 0 && start < at)
      (word == "endmodule" ? modules_ : interfaces_).emplace(tokens_[start].text, Span{start, at});
  }
  name_ = name.empty() ? guess_name() : name;
}

std::string TopModule::guess_name() {
  std::map<std::string_view, std::set<std::string_view>> uses;
  std::set<std::string_view> used;
  for (const auto& [module, span] : modules_) {
    for (std::size_t at = span.first + 1; at < span.second; ++at) {
      const Token& next = tokens_[at + 1];
      if (tokens_[at].text != module &&
          (next.text == "#" || next.type == Token::word || next.text == "\\") &&
          modules_.contains(tokens_[at].text))
        uses[module].insert(*used.insert(tokens_[at].text).first);
    }
  }
  std::multimap<std::size_t, std::string_view, std::greater<>> tops;
  for (const auto& [module, span] : modules_) {
    if (used.contains(module)) continue;
    std::vector<std::string_view> below = {module};
    for (std::size_t index = 0; index < below.size(); ++index) {
      for (const std::string_view other : uses[below[index]]) {
        if (!std::ranges::contains(below, other)) below.push_back(other);
      }
    }
    tops.emplace(below.size(), module);
  }
  if (tops.empty()) return "";  // Verilator says what is wrong with such sources.
  is_guessed_ = tops.size() > 1;
  if (tops.count(tops.begin()->first) == 1) return std::string(tops.begin()->second);
  std::string names;
  for (const auto& [size, module] : tops) names += fmt::format(" {}", module);
  throw InputError(
      fmt::format("--top must name one of the modules that no other uses:{:.600}", names));
}

bool TopModule::is_input(std::string_view port) const {
  bool last_was_input = false;
  const auto found = modules_.find(name_);
  const Span span = found != modules_.end() ? found->second : Span();
  for (std::size_t at = span.first; at < span.second; ++at) {
    const std::string_view word = tokens_[at].text;
    if (word == "input" || word == "output" || word == "inout") last_was_input = word == "input";
    if (word == port && tokens_[at + 1].text == "[") return last_was_input;
  }
  return false;
}

std::vector<TopModule::Span> TopModule::items_in(std::size_t open) const {
  std::vector<Span> items;
  const std::size_t close = closing(tokens_, open);
  for (std::size_t start = open + 1, at = start; at <= close; ++at) {
    const std::string_view word = tokens_[at].text;
    if (word == "," || at == close) {
      if (at != start) items.emplace_back(start, at);
      start = at + 1;
    } else if (word == "(" || word == "[" || word == "{") {
      at = closing(tokens_, at);
    }
  }
  return items;
}

TopModule::Header TopModule::header_of(Span unit) const {
  Header header = {unit};
  for (std::size_t at = unit.first + 1; at < unit.second && tokens_[at].text != ";"; ++at) {
    if (tokens_[at].text == "import") {
      while (at < unit.second && tokens_[at].text != ";") ++at;
    } else if (tokens_[at].text == "(") {
      const bool are_parameters = tokens_[at - 1].text == "#";
      (are_parameters ? header.parameters : header.ports) = items_in(at);
      if (!are_parameters) header.ports_at = at;
      at = closing(tokens_, at);
    }
  }
  return header;
}

std::string TopModule::text_of(Span span) const {
  if (span.first >= span.second) return "";
  return {tokens_[span.first].text.begin(), tokens_[span.second - 1].text.end()};
}

// The last word before any default value that is in no bracket.
std::size_t TopModule::name_in(Span item) const {
  std::size_t name = item.first;
  for (std::size_t at = item.first; at < item.second && tokens_[at].text != "="; ++at) {
    if (tokens_[at].text == "[") at = closing(tokens_, at);
    if (tokens_[at].type == Token::word) name = at;
  }
  return name;
}

std::vector<std::string> TopModule::parameter_names(const Header& header) const {
  std::vector<std::string> names;
  bool is_local = false;
  for (const Span& item : header.parameters) {
    const std::string_view first = tokens_[item.first].text;
    is_local = first == "localparam" || (is_local && first != "parameter");
    if (!is_local) names.emplace_back(tokens_[name_in(item)].text);
  }
  return names;
}

// With whether each is an input.
std::vector<std::pair<std::string, bool>> TopModule::signals_of(Span interface,
                                                                std::string_view modport) const {
  std::vector<std::pair<std::string, bool>> signals;
  for (std::size_t at = interface.first; at < interface.second && signals.empty(); ++at) {
    const std::string_view before = tokens_[at - 1].text;
    if (tokens_[at].text != modport || tokens_[at + 1].text != "(" ||
        (before != "modport" && before != ","))
      continue;
    std::string_view direction;
    for (const Span& item : items_in(at + 1)) {
      if (item.second - item.first > 1) direction = tokens_[item.first].text;
      if (direction == "input" || direction == "output")
        signals.emplace_back(tokens_[name_in(item)].text, direction == "input");
    }
  }
  return signals;
}

// `type` is as "axi_if.slave".
void TopModule::wrap(Span port, Span type, Wrapping& out) const {
  const std::size_t name_at = name_in(port);
  const std::string name(tokens_[name_at].text);
  const std::string_view kind = tokens_[type.first].text;
  const Header interface = header_of(interfaces_.at(kind));
  const auto signals = signals_of(interface.all, tokens_[type.second - 1].text);
  if (signals.empty())
    throw InputError(fmt::format(
        "the port {} has no modport of {}, which would tell its inputs from its outputs", name,
        kind));

  std::vector<std::string> settings, connections;
  for (const std::string& parameter : parameter_names(interface)) {
    const bool is_shared = std::ranges::contains(out.top_parameters, parameter);
    std::string value = is_shared ? parameter : "";
    for (const std::string& start : {parameter + '=', fmt::format("{}.{}=", name, parameter)}) {
      for (const std::string& given : out.given) {
        if (given.starts_with(start) && (!is_shared || start.size() > parameter.size() + 1))
          value = out.taken.insert(given).first->substr(start.size());
      }
    }
    if (!value.empty()) settings.push_back(fmt::format(".{}({})", parameter, value));
  }
  std::set<std::string> own_ports;
  for (const Span& item : interface.ports) {
    const std::string pin(tokens_[name_in(item)].text);
    own_ports.insert(pin);
    out.pins.push_back(fmt::format("input wire {}_{}", name, pin));
    connections.push_back(fmt::format(".{1}({0}_{1})", name, pin));
  }

  std::string low = "0", count = "1", index;
  if (name_at + 1 < port.second) {
    const Span range = {name_at + 2, closing(tokens_, name_at + 1)};
    std::size_t colon = range.first;
    while (colon < range.second && tokens_[colon].text != ":") ++colon;
    const std::string left = text_of({range.first, colon}),
                      right = text_of({colon + 1, range.second});
    low = right.empty() ? "0" : fmt::format("(({0}) < ({1}) ? ({0}) : ({1}))", left, right);
    count = right.empty() ? left : fmt::format("({}) + ({}) - 2 * {} + 1", left, right, low);
    index = fmt::format("[{} + i2e_n]", low);
  }
  out.body +=
      fmt::format("{} {} {} ({});\nfor (genvar i2e_n = 0; i2e_n < {}; i2e_n++) begin\n", kind,
                  settings.empty() ? "" : fmt::format("#({})", fmt::join(settings, ", ")),
                  text_of({name_at, port.second}), fmt::join(connections, ", "), count);
  for (const auto& [signal, is_input] : signals) {
    if (own_ports.contains(signal)) continue;
    const std::string pin = fmt::format("{}{}{}", name, kMemberMark, signal);
    const std::string outer = fmt::format("{0}[i2e_n * {1} +: {1}]", pin, room_for(signal));
    const std::string inner = fmt::format("{}{}.{}", name, index, signal);
    out.pins.push_back(fmt::format("{} wire [({}) * {} - 1:0] {}", is_input ? "input" : "output",
                                   count, room_for(signal), pin));
    out.pins.push_back(fmt::format("output wire [31:0] {}{}", pin, kWidthMark));
    out.body +=
        fmt::format("assign {} = {};\nif (i2e_n == 0) assign {}{} = $bits({});\n",
                    is_input ? inner : outer, is_input ? outer : inner, pin, kWidthMark, inner);
  }
  out.body += "end\n";
}

std::string TopModule::wrapper(std::vector<std::string>& parameters) const {
  if (!modules_.contains(name_)) return "";
  const Header header = header_of(modules_.at(name_));
  Wrapping out = {parameter_names(header), parameters};
  std::vector<std::string> settings, connections;
  Span type;  // of the last port, which may pass to the next
  for (const Span& port : header.ports) {
    const std::size_t name_at = name_in(port);
    if (name_at != port.first) type = {port.first, name_at};
    const bool is_interface = type.first != 0 && interfaces_.contains(tokens_[type.first].text);
    is_interface ? wrap(port, type, out) : out.pins.push_back(text_of(port));
    connections.push_back(fmt::format(".{0}({0})", tokens_[name_at].text));
  }
  if (out.body.empty()) return "";
  std::erase_if(parameters, [&](const std::string& one) { return out.taken.contains(one); });
  for (const std::string& name : out.top_parameters)
    settings.push_back(fmt::format(".{0}({0})", name));
  return fmt::format(
      "`default_nettype wire\nmodule i2e_top {} (\n{});\n{}{} {} {} ({});\nendmodule\n",
      text_of({header.all.first + 1, header.ports_at}), fmt::join(out.pins, ",\n"), out.body, name_,
      settings.empty() ? "" : fmt::format("#({})", fmt::join(settings, ", ")), "top",
      fmt::join(connections, ", "));
}

}  // namespace i2e::verilog
