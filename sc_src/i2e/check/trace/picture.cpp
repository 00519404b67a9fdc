#include "i2e/check/trace/picture.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include "i2e/base/dot_text.h"
#include "i2e/check/trace/trace_writer.h"

namespace i2e {
namespace {

constexpr std::size_t kMostNodes = 48;

class Drawing {
 public:
  Drawing(const Program& program, std::span<const Observation> run, bool tags_give_order)
      : program_(program) {
    for (const auto& [event, result] : run) {
      if (event.kind == EventKind::perform ||
          (event.writes() && (tags_give_order || event.kind != EventKind::store))) {
        coherence_[event.address].push_back(event.tag);
      }
      if (event.kind != EventKind::nm && event.kind != EventKind::perform &&
          event.kind != EventKind::branch)
        nodes_.push_back(event);
    }
    for (auto& [address, order] : coherence_) {
      if (tags_give_order) std::ranges::sort(order);
    }
    nodes_.erase(nodes_.begin(), nodes_.end() - std::min(nodes_.size(), kMostNodes));
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      if (nodes_[node].writes()) writer_[nodes_[node].tag] = node;
    }
  }

  // `blamed` may be a perform, which stands for its store.
  std::string threads(const Event* blamed) const {
    std::size_t marked = nodes_.size();
    if (blamed != nullptr && blamed->kind != EventKind::nm) {
      const auto store = writer_.find(blamed->tag);
      marked = blamed->kind != EventKind::perform ? nodes_.size() - 1
               : store != writer_.end()           ? store->second
                                                  : marked;
    }
    std::string text;
    for (CoreId core = 0; core < program_.threads.size(); ++core) {
      std::string body;
      std::size_t previous = nodes_.size();
      for (std::size_t node = 0; node < nodes_.size(); ++node) {
        if (nodes_[node].core != core) continue;
        body += fmt::format("    e{} [label={}{}];\n", node, dot_string(label(nodes_[node])),
                            node == marked ? R"(, fillcolor="#ffd6d6", color="#c00000")" : "");
        if (previous != nodes_.size()) {
          body += fmt::format("    e{} -> e{} [label=\" po\", weight=10];\n", previous, node);
        }
        previous = node;
      }
      if (body.empty()) continue;
      text += fmt::format("  subgraph cluster_{0} {{\n    label=\"P{0}\"; color=gray;\n{1}  }}\n",
                          core, body);
    }
    return text;
  }

  std::string communication() const {
    std::string text;
    const auto edge = [&text](std::size_t from, std::size_t to, const char* name,
                              const char* color) {
      if (from == to) return;
      text += fmt::format(
          "  e{0} -> e{1} [label=\"{2}\", color={3}, fontcolor={3}, constraint=false];\n", from, to,
          name, color);
    };
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      const Event& event = nodes_[node];
      if (event.reads() && event.from != kNoTag) {
        if (const auto source = writer_.find(event.from); source != writer_.end()) {
          edge(source->second, node, "rf", "firebrick");
        }
        if (const auto next = after(event.address, event.from); next != writer_.end()) {
          edge(node, next->second, "fr", "chocolate");
        } else if (const auto store = buffered_store_missed_by(node)) {
          edge(node, *store, "fr", "chocolate");
        }
      }
      if (const auto next = after(event.address, event.tag);
          event.writes() && next != writer_.end()) {
        edge(node, next->second, "co", "blue");
      }
    }
    return text;
  }

 private:
  bool is_in_memory(Addr address, Tag tag) const {
    const auto order = coherence_.find(address);
    return tag == kInitialTag ||
           (order != coherence_.end() && std::ranges::contains(order->second, tag));
  }

  // A run that fails ends early. A store of the reader's own that had not performed by then still
  // comes after every write that had.
  std::optional<std::size_t> buffered_store_missed_by(std::size_t reader) const {
    const Event& read = nodes_[reader];
    if (!is_in_memory(read.address, read.from)) return std::nullopt;
    for (std::size_t node = 0; node < reader; ++node) {
      const Event& store = nodes_[node];
      if (store.kind == EventKind::store && store.core == read.core &&
          store.address == read.address && !is_in_memory(store.address, store.tag)) {
        return node;
      }
    }
    return std::nullopt;
  }

  // The write that replaced `tag` in memory.
  std::map<Tag, std::size_t>::const_iterator after(Addr address, Tag tag) const {
    const auto found = coherence_.find(address);
    if (found == coherence_.end()) return writer_.end();
    const std::vector<Tag>& order = found->second;
    const std::size_t next =
        tag == kInitialTag ? 0 : std::ranges::find(order, tag) - order.begin() + 1;
    return next < order.size() ? writer_.find(order[next]) : writer_.end();
  }

  std::string label(const Event& event) const {
    const std::string address = program_.describe_address(event.address);
    const std::string read = program_.describe_value(event.read);
    const std::string written = program_.describe_value(event.written);
    const char* const initial = event.from == kInitialTag ? " (initial)" : "";
    switch (event.kind) {
      case EventKind::load: return fmt::format("R {}={}{}", address, read, initial);
      case EventKind::lr: return fmt::format("LR {}={}{}", address, read, initial);
      case EventKind::store: return fmt::format("W {}={}", address, written);
      case EventKind::amo: return fmt::format("AMO {}={} to {}", address, read, written);
      case EventKind::sc:
        return event.failed ? "SC " + address + " fails"
                            : fmt::format("SC {}={}", address, written);
      case EventKind::fence: return "fence " + ordering_text(event.ordering);
      case EventKind::commit: return "Commit";
      default: return "Reconcile";
    }
  }

  const Program& program_;
  std::vector<Event> nodes_;
  std::map<Tag, std::size_t> writer_;
  std::map<Addr, std::vector<Tag>> coherence_;
};

}  // namespace

std::string draw_execution(std::string_view title, const Program& program,
                           std::span<const Observation> run, bool blame_last,
                           bool tags_give_order) {
  const Drawing drawing(program, run, tags_give_order);
  const Event* const blamed = blame_last && !run.empty() ? &run.back().event : nullptr;
  return dot_graph(title, drawing.threads(blamed) + drawing.communication());
}

}  // namespace i2e
