#include "rtl/cluster.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "i2e/program/program.h"
#include "rtl/pin_signal.h"

namespace i2e {
namespace {

const Pin* pin_of(const VerilatedBlock& block, const std::string& name) {
  const auto found = std::ranges::find(block.pins, name, &Pin::name);
  return found == block.pins.end() ? nullptr : &*found;
}

class Cluster final : public VerilatedBlock {
 public:
  Cluster(VerilatedContext& context, const char* name, MakeBlock& make_home, MakeBlock& make_node,
          unsigned nodes)
      : home_(make_home(context, fmt::format("{}_home", name).c_str())) {
    pins = home_->pins;
    clock_ = signal_of(*pin_of(*home_, "clk_i"));
    running_ = signal_of(*pin_of(*home_, "rst_ni"));
    idle_ = signal_of(*pin_of(*home_, "idle_i"));
    idle_.set(~Mask{0});
    for (unsigned index = 0; index < nodes; ++index) {
      Node& node =
          nodes_.emplace_back(make_node(context, fmt::format("{}_node{}", name, index).c_str()));
      for (const Pin& pin : node.block->pins) join(node, index, pin);
    }
  }

  void evaluate() override {
    if (!clock_.is_high()) {
      home_->evaluate();
      // A node that is idle, and that nothing is sent to, sits the cycle out.
      Mask strobed = running_.is_high() ? 0 : ~Mask{0};
      for (const Signal& strobes : strobes_) {
        strobed |= strobes.bits() == 1 ? -strobes.get() : strobes.get();
      }
      awake_ =
          (~idle_.get() | strobed | std::exchange(strobed_, strobed)) & first_slots(nodes_.size());
      for (const Slot index : each(awake_)) evaluate(nodes_[index], nodes_[index].inputs);
      return;
    }
    home_->evaluate();
    for (const Slot index : each(awake_)) {
      nodes_[index].clock.set(1);
      evaluate(nodes_[index], {});
    }
    home_->evaluate();
  }

  void record_in(I2eWaveFile& wave) override {
    home_->record_in(wave);
    for (const Node& node : nodes_) node.block->record_in(wave);
  }

 private:
  // Between a node's pin and its part of a pin of the cluster.
  struct Wire {
    Signal node;
    Signal cluster;
    unsigned first;
  };
  struct Node {
    explicit Node(std::unique_ptr<VerilatedBlock> model) : block(std::move(model)) {}

    std::unique_ptr<VerilatedBlock> block;
    Signal clock;
    std::vector<Wire> inputs;
    std::vector<Wire> outputs;
  };

  static Signal signal_of(const Pin& pin) { return {pin.data, pin.bits}; }

  void join(Node& node, unsigned index, const Pin& pin) {
    if (pin.name == "core_i") return signal_of(pin).set(index);
    if (pin.name == "clk_i") node.clock = signal_of(pin);
    const std::string other_end =
        pin.name.substr(0, pin.name.size() - 1) + (pin.is_input ? "o" : "i");
    const Pin* shared = pin_of(*home_, other_end);
    if (shared == nullptr) shared = pin_of(*this, pin.name);
    if (shared == nullptr) {
      const unsigned bits = pin.name == "capacity_i" ? pin.bits : pin.bits * kMaxCores;
      shared = &pins.emplace_back(
          Pin{pin.name, storage_.emplace_back((bits + 63) / 64).data(), bits, pin.is_input});
    }
    const Signal whole = signal_of(*shared);
    const unsigned first = whole.bits() == pin.bits * kMaxCores ? pin.bits * index : 0;
    (pin.is_input ? node.inputs : node.outputs).push_back({signal_of(pin), whole, first});
    const bool is_strobe = pin.is_input && pin.bits == 1 && pin.name != "clk_i" &&
                           pin.name != "rst_ni" && pin.name != "rsp_ready_i";
    if (is_strobe && index == 0) strobes_.push_back(whole);
  }

  // Wide pins are whole words.
  static void evaluate(const Node& node, const std::vector<Wire>& inputs) {
    for (const auto& [pin, whole, first] : inputs) {
      if (pin.bits() > 64) {
        std::copy_n(whole.words() + first / 32, pin.bits() / 32, pin.words());
      } else {
        pin.set(whole.get() >> first);
      }
    }
    node.block->evaluate();
    for (const auto& [pin, whole, first] : node.outputs) {
      if (pin.bits() > 64) {
        std::copy_n(pin.words(), pin.bits() / 32, whole.words() + first / 32);
      } else {
        whole.set_field(first, pin.bits(), pin.get());
      }
    }
  }

  std::unique_ptr<VerilatedBlock> home_;
  std::vector<Node> nodes_;
  std::deque<std::vector<std::uint64_t>> storage_;  // of the pins that the home does not have
  std::vector<Signal> strobes_;
  Signal clock_, running_, idle_;
  Mask awake_ = 0;
  Mask strobed_ = 0;  // in the last cycle, so their outputs have yet to fall
};

}  // namespace

std::unique_ptr<VerilatedBlock> make_cluster(VerilatedContext& context, const char* name,
                                             MakeBlock& home, MakeBlock& node, unsigned nodes) {
  return std::make_unique<Cluster>(context, name, home, node, nodes);
}

}  // namespace i2e
