#include "i2e/stress/script_json.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "i2e/base/case_result.h"
#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/stored_json.h"

namespace i2e::stress {
namespace {

using nlohmann::json;

// By name, so that a stored script outlives a change to the order of an enumeration.
constexpr std::array kTypes = {"load",
                               "store",
                               "amo",
                               "lr",
                               "sc",
                               "fence",
                               "alu",
                               "other",
                               "skip-if-even",
                               "lock-with-amo",
                               "lock-with-lr-sc",
                               "close",
                               "retry",
                               "signal",
                               "await"};
constexpr std::array kOps = {"swap", "add",  "and", "or",  "xor", "min", "max",
                             "minu", "maxu", "cas", "sub", "mul", "div", "divu"};
constexpr std::array kSpellings = {"plain",          "float",      "compressed", "vector",
                                   "strided-vector", "cbo.zero",   "cbo.clean",  "cbo.flush",
                                   "cbo.inval",      "prefetch.i", "prefetch.r", "prefetch.w",
                                   "faulting.lr",    "ecall",      "unimp",      "sfence.vma",
                                   "interrupt",      "timer",      "patch"};
constexpr std::array kRoutes = {"usual", "synonym", "remapped"};
static_assert(kTypes.size() == Action::await + 1 && kOps.size() == unsigned(Op::div_unsigned) + 1 &&
              kSpellings.size() == unsigned(Spelling::patch) + 1);

struct Writer {
  json object = json::object();

  template <class Value>
  Value number(const char* key, Value value, Value usual, std::int64_t /*most*/) {
    if (value != usual) object[key] = +value;
    return value;
  }

  template <class Value>
  Value name(const char* key, Value value, std::span<const char* const> names) {
    if (value != Value()) object[key] = names[static_cast<unsigned>(value)];
    return value;
  }
};

struct Reader {
  const json& object;

  template <class Value>
  Value number(const char* key, Value /*value*/, Value usual, std::int64_t most) {
    const std::int64_t found = object.value(key, std::int64_t{usual});
    if (found < 0 || found > most) throw InputError(fmt::format("'{}' is out of range", key));
    return static_cast<Value>(found);
  }

  template <class Value>
  Value name(const char* key, Value /*value*/, std::span<const char* const> names) {
    const auto found = std::ranges::find(names, object.value(key, std::string(names[0])));
    if (found == names.end()) throw InputError(fmt::format("'{}' has an unknown value", key));
    return static_cast<Value>(found - names.begin());
  }
};

// Passes each field but the value through a Writer or a Reader.
template <class Pass>
Action passed(Pass& pass, Action a, std::size_t cells) {
  using Byte = std::uint8_t;
  a.type = pass.name("type", a.type, kTypes);
  a.op = pass.name("op", a.op, kOps);
  a.spelling = pass.name("spelling", a.spelling, kSpellings);
  a.route = pass.name("route", a.route, kRoutes);
  a.cell = pass.number("cell", a.cell, CellId{0}, std::int64_t(cells) - 1);
  a.result = pass.number("result", a.result, Reg{0}, kResultRegisters);
  a.address_source = pass.number("address_source", a.address_source, Reg{0}, kResultRegisters);
  a.data_source = pass.number("data_source", a.data_source, Reg{0}, kResultRegisters);
  a.selects = pass.number("selects", a.selects, false, 1);
  a.size = pass.number("size", a.size, Byte{0}, 8);
  a.offset = pass.number("offset", a.offset, Byte{0}, 255);
  a.is_unsigned = pass.number("unsigned", a.is_unsigned, false, 1);
  a.elements = pass.number("elements", a.elements, Byte{1}, 255);
  a.stride = pass.number("stride", a.stride, Byte{0}, 255);
  a.delay = pass.number("delay", a.delay, Byte{0}, 255);
  a.delays_data = pass.number("delays_data", a.delays_data, false, 1);
  Ordering& order = a.ordering;
  order.pred = pass.number("pred", Byte{order.pred}, Byte{0}, Ordering::kRW);
  order.succ = pass.number("succ", Byte{order.succ}, Byte{0}, Ordering::kRW);
  order.tso = pass.number("tso", bool{order.tso}, false, 1);
  order.acquire = pass.number("aq", bool{order.acquire}, false, 1);
  order.release = pass.number("rl", bool{order.release}, false, 1);
  return a;
}

// Whether the generator could have made it, as far as the code that takes a script relies on that.
bool is_sound(const Script& script, const Action& action) {
  const bool is_access = action.type <= Action::sc,
             is_vector =
                 action.spelling == Spelling::vector || action.spelling == Spelling::strided_vector;
  if ((action.type == Action::other) != (action.spelling >= Spelling::block_zero) ||
      (action.type > Action::store && action.type != Action::other &&
       action.spelling != Spelling::plain) ||
      (action.type == Action::amo && action.op > Op::compare_swap) ||
      (action.spelling == Spelling::interrupt && action.value < 0))
    return false;
  if (action.type == Action::fence || (!is_access && action.ordering.is_fence())) {
    if (action.ordering.pred == 0 || action.ordering.succ == 0) return false;
  }
  return !(is_access && action.ordering.is_fence()) &&
         (is_access || !action.ordering.is_annotated()) && std::popcount(action.size) <= 1 &&
         action.elements != 0 && action.elements <= (is_vector ? kMostElements : 1) &&
         action.cell + script.cells_of(action) <= script.cells.size();
}

Script script_of(const json& whole) {
  require_known_version(whole.at("format_version"));
  Script script = {.is_paged = whole.at("paged"),
                   .cache_block = whole.at("cache_block"),
                   .pointers = whole.at("pointers")};
  for (const json& cell : whole.at("cells")) {
    script.cells.push_back({cell.at("address"), cell.at("size"), cell.at("uncached")});
    if (!std::has_single_bit(script.cells.back().size) || script.cells.back().size > 8)
      throw InputError("a cell has 1, 2, 4 or 8 bytes");
  }
  if (script.cells.empty()) throw InputError("it has no cell");
  for (const json& thread : whole.at("threads")) {
    std::vector<Action>& actions = script.threads.emplace_back();
    for (const json& object : thread) {
      Reader reader = {object};
      const std::string value = object.value("value", "0");
      actions.push_back(passed(reader, {.value = std::stoll(value)}, script.cells.size()));
      if (!is_sound(script, actions.back()))
        throw InputError(fmt::format("this is no action: {}", object.dump()));
    }
  }
  if (script.threads.empty() || script.threads.size() > kMaxCores ||
      !std::has_single_bit(script.cache_block) || script.pointers > Script().pointers)
    throw InputError("'threads', 'cache_block' or 'pointers' is out of range");
  return script;
}

}  // namespace

std::string script_to_json(const Script& script) {
  json whole = {{"format_version", kFormatVersion},
                {"paged", script.is_paged},
                {"cache_block", script.cache_block},
                {"pointers", script.pointers}};
  for (const Script::Cell& cell : script.cells)
    whole["cells"].push_back(
        {{"address", cell.address}, {"size", cell.size}, {"uncached", cell.is_uncached}});
  for (const std::vector<Action>& thread : script.threads) {
    json& actions = whole["threads"].emplace_back(json::array());
    for (const Action& action : thread) {
      Writer writer;
      passed(writer, action, script.cells.size());
      // As text, since stored JSON has no negative numbers.
      if (action.value != 0) writer.object["value"] = std::to_string(action.value);
      actions.push_back(writer.object);
    }
  }
  return whole.dump() + '\n';
}

Script script_from_json(const std::string& text) {
  try {
    return script_of(parse_stored(text));
  } catch (const std::exception& error) {
    throw InputError(error.what());
  }
}

Script read_script(const std::string& file) {
  const std::string text = read_file(file);
  try {
    return script_from_json(text);
  } catch (const InputError& error) {
    throw InputError(file, 0, error.what());
  }
}

}  // namespace i2e::stress
