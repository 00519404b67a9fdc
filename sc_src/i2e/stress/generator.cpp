#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <string_view>

#include "i2e/stress/script.h"

namespace i2e::stress {
namespace {

constexpr Addr kBaseAddress = 0x10000000;
constexpr unsigned kLargestValue = 2047;  // fits an addi

// A word is a thread. W and R access the cell that follows; '.' is a place for a fence or a
// dependency, and 'f' a full fence.
constexpr std::array<std::string_view, 12> kShapes = {
    "W0.W1 R1.R0",           // MP
    "W0.R1 W1.R0",           // SB
    "R0.W1 R1.W0",           // LB
    "W0.W1 W1.W0",           // 2+2W
    "W0.W1 R1.W0",           // S
    "W0 R0.R0",              // CoRR
    "W0 R0.R0.R0 R1.R0.R0",  // CoRR with a slow address
    "R1.W0R0 W0W1",          // a load that may pass a store of its address
    "W0W0R0 R0W0R0",         // forwarding
    "W0 R0.W1 R1.R0",        // WRC
    "W0 R0fW1 R1.W0",        // WWC
    "W0 W1 R0.R1 R1.R0",     // IRIW
};

enum Idea : std::uint8_t {
  kLoad,
  kStore,
  kAmo,
  kPair,
  kFence,
  kAlu,
  kBranch,
  kLock,
  kShape,
  kIdeas
};

class Generator {
 public:
  Generator(Random& random, unsigned cores, Features features)
      : random_(random), features_(features) {
    for (unsigned op = 0; op < unsigned(Op::compare_swap); ++op) {
      if (has(Feature::amoswap + op)) amos_.push_back(static_cast<Op>(op));
    }
    if (has(Feature::amoswap)) locks_.push_back(Action::lock_with_amo);
    if (has(Feature::lr_sc)) locks_.push_back(Action::lock_with_lr_sc);
    draw_cells();
    weights_ = {random.pick({8U, 24U, 48U}), random.pick({6U, 16U, 32U}),
                random.pick({0U, 1U, 8U}),   random.pick({0U, 1U, 8U}),
                random.pick({0U, 2U, 10U}),  random.pick({0U, 4U}),
                random.pick({0U, 2U, 8U}),   0,
                random.pick({0U, 4U, 40U})};
    // Every core queues for the one lock, so a wide machine would do little else.
    if (random.one_in(std::max(3U, cores / 2)))
      weights_[kLock] = cores > 8 ? 1 : random.pick({1U, 4U});
    if (amos_.empty()) weights_[kAmo] = 0;
    if (!has(Feature::lr_sc)) weights_[kPair] = 0;
    if (!has(Feature::control_dependency)) weights_[kBranch] = 0;
    if (!has(Feature::locks) || locks_.empty()) weights_[kLock] = 0;
    std::partial_sum(weights_.begin(), weights_.end(), weights_.begin());
    dependency_percent_ = random.pick({0U, 15U, 40U, 70U});
    stickiness_percent_ = random.pick({0U, 30U, 60U});
    hot_cells_ = random.between(1, data_cells());
    draw_shape();
    script_.threads.resize(cores);
  }

  Script build(unsigned instructions) && {
    for (unsigned core = 0; core < script_.threads.size(); ++core) {
      thread_ = &script_.threads[core];
      thread_->reserve(instructions);
      for (length_ = 0; length_ < instructions;) add_idea(core);
    }
    return std::move(script_);
  }

 private:
  bool has(Feature feature) const { return features_.has(feature); }

  // Neighbours share a line, and the wider strides alias in cache sets and in partial compares.
  void draw_cells() {
    const unsigned count = 1 + random_.pick({1U, 2U, 2U, 3U, 4U, 6U, 10U, kMostCells - 1});
    const std::array<Addr, 2> strides = {random_.pick<Addr>({8, 64, 0x1000, 0x10000}),
                                         random_.pick<Addr>({8, 64, 0x1000})};
    std::set<Addr> addresses;
    while (addresses.size() < count) {
      addresses.insert(kBaseAddress + strides[0] * random_.below(count) +
                       strides[1] * random_.below(2));
    }
    const std::uint8_t size =
        (random_.one_in(4) && has(Feature::word)) || !has(Feature::doubleword) ? 4 : 8;
    for (const Addr address : addresses) script_.cells.push_back({address, size});
    order_.resize(data_cells());
    std::iota(order_.begin(), order_.end(), 0);
    random_.shuffle(order_);
  }

  // The last cell is the lock.
  unsigned data_cells() const { return script_.cells.size() - 1; }

  // Each core repeats its role many times, so roles meet although the cores drift apart.
  void draw_shape() {
    roles_.emplace_back();
    for (const char c : random_.pick(kShapes)) {
      if (c == ' ') {
        roles_.emplace_back();
      } else {
        roles_.back() += c == '.' ? random_.pick({'-', 'c', 'r', 'f', 'd', 'd'}) : c;
      }
    }
  }

  void add_idea(unsigned core) {
    const unsigned dice = random_.below(weights_.back());
    switch (std::ranges::upper_bound(weights_, dice) - weights_.begin()) {
      case kLoad: return add_access(Action::load, draw_cell());
      case kStore: return add_access(Action::store, draw_cell());
      case kAmo: return add_access(Action::amo, draw_cell());
      case kPair: return add_reserved_pair();
      case kFence: return add_fence(random_.pick({'c', 'r', 'f'}));
      case kAlu:
        return add({.type = Action::alu,
                    .op = random_.pick({Op::add, Op::bit_xor, Op::sub}),
                    .result = next_result(),
                    .address_source = recent_result(),
                    .data_source = recent_result()});
      case kBranch:
        return add_region({.type = Action::skip_if_even, .data_source = recent_result()});
      case kLock:
        return add_region(
            {.type = random_.pick(locks_), .cell = static_cast<std::uint8_t>(data_cells())});
      default: return add_role(roles_[core % roles_.size()]);
    }
  }

  void add_plain_accesses(unsigned most) {
    for (unsigned left = random_.between(0, most); left > 0; --left) {
      add_access(random_.pick({Action::load, Action::store}), draw_cell());
    }
  }

  void add_reserved_pair() {
    const std::uint8_t cell = draw_cell();
    add_access(Action::lr, cell);
    if (random_.one_in(2)) add_plain_accesses(2);
    add_access(Action::sc, random_.one_in(16) ? draw_cell() : cell);
  }

  void add_region(const Action& opener) {
    add(opener);
    add_plain_accesses(3);
    add({Action::close});
  }

  void add_fence(char which) {
    if ((which == 'c' || which == 'f') && has(Feature::fence_w_w)) add({Action::commit});
    if ((which == 'r' || which == 'f') && has(Feature::fence_r_r)) add({Action::reconcile});
  }

  void add_role(const std::string& role) {
    bool depends = false;
    for (std::size_t at = 0; at < role.size(); ++at) {
      const char c = role[at];
      if (c == 'W' || c == 'R') {
        const std::uint8_t cell = order_[(role[++at] - '0') % order_.size()];
        add_access(c == 'W' ? Action::store : Action::load, cell, depends ? last_result_ : 0);
      }
      add_fence(c);
      depends = c == 'd';
    }
  }

  void add_access(Action::Type type, std::uint8_t cell) {
    add_access(type, cell, random_.percent(dependency_percent_) ? recent_result() : 0);
  }

  void add_access(Action::Type type, std::uint8_t cell, Reg address_source) {
    if (!has(Feature::address_dependency)) address_source = 0;
    Action action = {.type = type, .cell = cell, .address_source = address_source};
    const bool has_neighbour = cell + 1U < data_cells() &&
                               script_.cells[cell + 1].address == script_.cells[cell].address + 8;
    action.selects = address_source != 0 && has_neighbour && random_.one_in(2);
    if (type != Action::load && type != Action::lr) {
      action.value = 1 + values_++ % kLargestValue;
      if (random_.percent(dependency_percent_ / 2) && has(Feature::data_dependency))
        action.data_source = recent_result();
    }
    if (type == Action::amo) action.op = random_.pick(amos_);
    if (type != Action::store) action.result = next_result();
    add(action);
  }

  std::uint8_t draw_cell() {
    if (!random_.percent(stickiness_percent_)) {
      last_cell_ = order_[random_.below(random_.one_in(4) ? order_.size() : hot_cells_)];
    }
    return last_cell_;
  }

  Reg next_result() { return last_result_ = last_result_ % kResultRegisters + 1; }
  Reg recent_result() {
    return random_.one_in(3) ? random_.between(1, kResultRegisters) : last_result_;
  }

  void add(const Action& action) {
    thread_->push_back(action);
    length_ += length_of(action);
  }

  Random& random_;
  Features features_;
  std::vector<Op> amos_;
  std::vector<Action::Type> locks_;
  Script script_;
  std::array<unsigned, kIdeas> weights_ = {};  // summed up
  unsigned dependency_percent_ = 0;
  unsigned stickiness_percent_ = 0;  // that an access has the cell of the one before
  std::vector<std::uint8_t> order_;  // of the data cells, the hot ones first
  unsigned hot_cells_ = 1;
  std::vector<std::string> roles_;

  std::vector<Action>* thread_ = nullptr;
  unsigned length_ = 0;
  unsigned values_ = 0;
  std::uint8_t last_cell_ = 0;
  Reg last_result_ = 1;
};

}  // namespace

Script generate(Random& random, unsigned cores, unsigned instructions, Features features) {
  return Generator(random, cores, features).build(instructions);
}

Sizes draw_sizes(Random& random, const Sizes& given) {
  // No larger than the RTL blocks are built with.
  const auto size = [&random](unsigned fixed, std::initializer_list<unsigned> choices) {
    const unsigned drawn = random.pick(choices);
    return fixed != 0 ? fixed : drawn;
  };
  return {size(given.rob, {1, 3, 6, 12, 16, 16, 24, 32}),
          size(given.store_buffer, {1, 2, 3, 4, 8, 16}),
          size(given.request_buffer, {1, 2, 4, 8, 16}), size(given.segment, {1, 2, 4, 8, 16})};
}

}  // namespace i2e::stress
