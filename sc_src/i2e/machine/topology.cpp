#include "i2e/machine/topology.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <numeric>
#include <span>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

constexpr int kNoPort = -2;

// Like real hierarchies, a drawn tree gets wider with more cores, and not much deeper.
constexpr unsigned kMostLevels = 3;

// Splits `cores` into at least two groups under `parent`, the last of `levels` segments.
void draw_children(Topology& tree, int parent, unsigned levels, std::span<const int> cores,
                   Random& random) {
  const bool last_level = levels + 1 >= kMostLevels;
  const std::size_t largest = last_level         ? 1
                              : cores.size() > 8 ? cores.size() / 3
                                                 : std::max<std::size_t>(cores.size() - 1, 1);
  while (!cores.empty()) {
    // The larger of two draws favours even splits, which shared stores need to show.
    const std::size_t limit = std::min(largest, cores.size());
    const std::size_t count = 1 + std::max(random.below(limit), random.below((limit + 1) / 2));
    const std::span<const int> group = cores.first(count);
    cores = cores.subspan(count);
    if (count == 1 && parent != Topology::kMemory && random.one_in(2)) {
      tree.port[group[0]] = parent;
      continue;
    }
    const int segment = static_cast<int>(tree.parent.size());
    tree.parent.push_back(parent);
    if (count == 1) {
      tree.port[group[0]] = segment;
    } else {
      draw_children(tree, segment, levels + 1, group, random);
    }
  }
}

std::string children_text(const Topology& tree, int parent) {
  std::string text;
  const auto add = [&text](const std::string& word) { text += (text.empty() ? "" : " ") + word; };
  for (int segment = 0; segment < std::ssize(tree.parent); ++segment) {
    if (tree.parent[segment] == parent) add("(" + children_text(tree, segment) + ")");
  }
  for (int core = 0; core < std::ssize(tree.port); ++core) {
    if (tree.port[core] == parent) add(std::to_string(core));
  }
  return text;
}

}  // namespace

Topology Topology::parse(std::string_view text) {
  const auto refuse = [text](const std::string& cause) {
    return InputError(fmt::format("topology '{}': {}", text, cause));
  };
  Topology tree;
  int open = kMemory;
  bool open_is_empty = false;
  const char* const end = text.data() + text.size();
  for (const char* at = text.data(); at != end;) {
    if (*at == ' ' || *at == '\t' || *at == ',') {
      ++at;
    } else if (*at == '(') {
      if (tree.parent.size() == kMaxSegments) {
        throw refuse(fmt::format("more than {} segments", kMaxSegments));
      }
      tree.parent.push_back(open);
      open = static_cast<int>(tree.parent.size()) - 1;
      open_is_empty = true;
      ++at;
    } else if (*at == ')') {
      if (open == kMemory) throw refuse("')' closes no segment");
      if (open_is_empty) throw refuse("a segment holds no core");
      open = tree.parent[open];
      ++at;
    } else {
      unsigned core = kMaxCores;
      const char* const after = std::from_chars(at, end, core).ptr;
      if (after == at) throw refuse(fmt::format("'{}' is no bracket and no core number", *at));
      if (core >= kMaxCores) throw refuse(fmt::format("cores count from 0 to {}", kMaxCores - 1));
      if (open == kMemory) throw refuse(fmt::format("core {0} needs a segment: ({0})", core));
      if (tree.port.size() <= core) tree.port.resize(core + 1, kNoPort);
      if (tree.port[core] != kNoPort) throw refuse(fmt::format("core {} appears twice", core));
      tree.port[core] = open;
      open_is_empty = false;
      at = after;
    }
  }
  if (open != kMemory) throw refuse("a ')' is missing");
  if (tree.port.empty()) throw refuse("it names no core");
  if (const auto gap = std::ranges::find(tree.port, kNoPort); gap != tree.port.end()) {
    throw refuse(fmt::format("core {} is missing", gap - tree.port.begin()));
  }
  return tree;
}

Topology Topology::draw(unsigned cores, Random& random) {
  Topology tree;
  tree.port.resize(cores);
  std::vector<int> order(cores);
  std::ranges::iota(order, 0);
  random.shuffle(order);
  const bool one_root = cores > 1 && random.one_in(4);
  if (one_root) tree.parent.push_back(kMemory);
  draw_children(tree, one_root ? 0 : kMemory, one_root ? 1 : 0, order, random);
  return tree;
}

void Topology::each_binary(unsigned cores, const std::function<bool(const Topology&)>& visit) {
  // Each core joins a tree of the earlier ones as the sibling of any of its segments, the root too.
  const std::function<bool(const std::string&, unsigned)> grow = [&](const std::string& text,
                                                                     unsigned core) {
    if (core >= cores) return visit(parse(cores == 1 ? text : text.substr(1, text.size() - 2)));
    std::vector<std::size_t> open;
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (text[at] == '(') open.push_back(at);
      if (text[at] != ')') continue;
      std::string joined = text;
      joined.insert(at + 1, fmt::format(" ({}))", core)).insert(open.back(), 1, '(');
      open.pop_back();
      if (!grow(joined, core + 1)) return false;
    }
    return true;
  };
  grow("(0)", 1);
}

void Topology::require_cores_for(const Program& program) const {
  if (port.size() >= program.threads.size()) return;
  throw InputError(program.file, 0,
                   fmt::format("it has {} threads, and the topology only {} cores",
                               program.threads.size(), port.size()));
}

std::string Topology::to_string() const { return children_text(*this, kMemory); }

}  // namespace i2e
