#include <algorithm>
#include <array>
#include <numeric>
#include <string_view>
#include <tuple>

#include "i2e/base/input_error.h"
#include "i2e/stress/stimulus.h"

namespace i2e::stress {
namespace {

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
// The cycles of two cores, in which each fence and annotation can be seen to fail. A store before a
// load is the order that most cores relax, so it comes most often.
constexpr std::array<std::string_view, 10> kPairShapes = {
    "W0.R1 W1.R0", "W0.R1 W1.R0", "W0.R1 W1.R0", "W0.W1 W1.R0", "W0.W1 R1.R0",
    "W0.W1 R1.R0", "W0.W1 R1.R0", "R0.W1 R1.W0", "W0.W1 W1.W0", "W0.W1 R1.W0"};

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
  Generator(Random& random, unsigned cores, Features features, Addr reach, const Goal& goal)
      : random_(random),
        features_(features),
        is_basic_((features - kPlatformFeatures).empty()),
        values_(random, goal) {
    list_choices();
    is_in_step_ = !is_basic_ && cores > 1 && random.one_in(2);
    draw_cells(reach, goal);
    weights_ = {random.pick({8U, 24U, 48U}), random.pick({6U, 16U, 32U}),
                random.pick({0U, 1U, 8U}),   random.pick({0U, 1U, 8U}),
                random.pick({0U, 2U, 10U}),  random.pick({0U, 4U}),
                random.pick({0U, 2U, 8U}),   0,
                random.pick({0U, 4U, 40U})};
    // Every core queues for the one lock, so a wide machine would do little else.
    if (random.one_in(std::max(3U, cores / 2)))
      weights_[kLock] = cores > 8 ? 1 : random.pick({1U, 4U});
    if (goal.atomics) weights_[kAmo] = weights_[kPair] = 16;
    if (goal.amo && std::ranges::count(amos_, *goal.amo) != 0)
      amos_.insert(amos_.end(), amos_.size(), *goal.amo);
    if (goal.crowds)
      weights_ = {random.pick({4U, 48U}), random.pick({4U, 48U}), 0, 0, random.pick({0U, 0U, 2U})};
    if (amos_.empty()) weights_[kAmo] = 0;
    if (!has_pairs_) weights_[kPair] = 0;
    if (!has(Feature::control_dependency)) weights_[kBranch] = 0;
    if (!has(Feature::locks) || goal.distinct_values || locks_.empty() || script_.cells[0].size < 4)
      weights_[kLock] = 0;
    std::partial_sum(weights_.begin(), weights_.end(), weights_.begin());
    dependency_percent_ = goal.crowds ? 0 : random.pick({0U, 15U, 40U, 70U});
    stickiness_percent_ = random.pick({0U, 30U, 60U});
    hot_cells_ = random.between(1, data_cells());
    if (!is_basic_) {
      annotation_percent_ = random.pick({0U, 25U, 75U});
      atomic_percent_ = random.pick({0U, 0U, 30U});
    }
    script_.threads.resize(cores);
    draw_shape();
  }

  Script build(unsigned instructions) && {
    if (is_in_step_) return build_in_step(instructions);
    for (unsigned core = 0; core < script_.threads.size(); ++core) {
      thread_ = &script_.threads[core];
      thread_->reserve(instructions);
      for (length_ = 0; length_ < instructions;) add_idea(core);
    }
    return std::move(script_);
  }

 private:
  bool has(Feature feature) const { return features_.has(feature); }

  // One shape after another, each on cells of its own choice, and all cores at the same one.
  Script build_in_step(unsigned instructions) {
    std::vector<Reg> last_results(script_.threads.size(), last_result_);
    const unsigned other_percent = random_.pick({0U, 0U, 40U});
    while (length_ < instructions * script_.threads.size()) {
      draw_shape();
      random_.shuffle(order_);
      random_.shuffle(roles_);
      // A line that a core holds is read at once, and one that another holds is written late.
      const bool warms = random_.one_in(2);
      for (unsigned core = 0; core < script_.threads.size(); ++core) {
        thread_ = &script_.threads[core];
        last_result_ = last_results[core];
        const std::string& role = roles_[core % roles_.size()];
        if (warms) add_access(Action::load, order_[(role.back() - '0') % order_.size()]);
        add_role(role);
        if (random_.percent(other_percent)) add_idea(core);
        last_results[core] = last_result_;
      }
    }
    return std::move(script_);
  }

  void list_choices() {
    for (unsigned op = 0; op <= unsigned(Op::compare_swap); ++op) {
      if (has(Feature::amoswap + op)) amos_.push_back(static_cast<Op>(op));
    }
    if (has(Feature::amoswap)) locks_.push_back(Action::lock_with_amo);
    has_pairs_ = has(Feature::lr_sc);
    if (has_pairs_ && has(Feature::aba)) locks_.push_back(Action::lock_with_lr_sc);
    if (has_pairs_ && !has(Feature::aba)) avoid_aba();
    for (unsigned shift = 0; shift < 4; ++shift) {
      if (has(Feature::byte + shift)) sizes_.push_back(1 << shift);
    }
    if (sizes_.empty()) throw InputError("a program needs accesses of some size");
    if (!is_basic_) fences_ = features_.fences();
  }

  // A program then has either SCs, or writes that may leave a value as it was.
  void avoid_aba() {
    has_pairs_ = random_.one_in(2);
    if (!has_pairs_) return;
    values_.stop_repeats();
    std::erase_if(amos_,
                  [](Op op) { return op != Op::swap && op != Op::add && op != Op::bit_xor; });
  }

  std::uint8_t draw_cell_size(const Goal& goal) {
    if (std::ranges::count(sizes_, goal.size) != 0) return goal.size;
    overlaps_ = has(Feature::overlap) && (goal.overlaps || random_.percent(40));
    return overlaps_ || random_.one_in(2) ? sizes_.back() : random_.pick(sizes_);
  }

  void draw_cells(Addr reach, const Goal& goal) {
    const unsigned count =
        goal.many_cells || goal.crowds || goal.address_bits != 0
            ? random_.between(kMostCells / 2, kMostCells)
            : 1 + (is_in_step_ ? random_.pick({2U, 4U, 6U, 10U})
                               : random_.pick({1U, 2U, 2U, 3U, 4U, 6U, 10U, kMostCells - 1}));
    const std::uint8_t size = draw_cell_size(goal);
    for (const Addr address : draw_addresses(random_, count, size, features_, reach, goal))
      script_.cells.push_back({address, size});
    order_.resize(data_cells());
    std::iota(order_.begin(), order_.end(), 0);
    random_.shuffle(order_);
  }

  // The last cell is the lock.
  unsigned data_cells() const { return script_.cells.size() - 1; }

  // Each core repeats its role many times, so roles meet although the cores drift apart.
  void draw_shape() {
    std::string_view shape = random_.pick(kShapes);
    if (!is_basic_ &&
        (!random_.one_in(3) || std::ranges::count(shape, ' ') >= std::ssize(script_.threads))) {
      shape = random_.pick(kPairShapes);
    }
    roles_ = {""};
    for (const char c : shape) {
      if (c == ' ') {
        roles_.emplace_back();
      } else {
        roles_.back() += c == '.' ? draw_link(roles_.back().end()[-2] == 'R') : c;
      }
    }
  }

  char draw_link(bool after_read) {
    if (is_basic_) return random_.pick({'-', 'c', 'r', 'f', 'd', 'd'});
    const char link = random_.pick({'-', 'c', 'c', 'f', 'f', 'f', 'f', 'd', 'd', 'd'});
    return link == 'd' && !after_read ? 'f' : link;
  }

  void add_idea(unsigned core) {
    const unsigned dice = random_.below(weights_.back());
    switch (std::ranges::upper_bound(weights_, dice) - weights_.begin()) {
      case kLoad: return add_access(Action::load, draw_cell());
      case kStore: return add_access(Action::store, draw_cell());
      case kAmo: return add_access(Action::amo, draw_cell());
      case kPair: return add_reserved_pair();
      case kFence:
        return is_basic_ ? add_basic_fence(random_.pick({'c', 'r', 'f'})) : add_fence(fences_);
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
    const Action reserving = draw_access(Action::lr, cell, draw_address_source());
    add(reserving);
    if (random_.one_in(2)) add_plain_accesses(2);
    // The line may leave, and come back for a neighbour.
    if (random_.one_in(3)) add_access(Action::load, std::min(cell ^ 1U, data_cells() - 1));
    const std::uint8_t other = random_.one_in(16) ? draw_cell() : cell;
    const bool changes_bytes = is_basic_ && random_.one_in(16);
    add(draw_access(Action::sc, other, draw_address_source(),
                    changes_bytes ? nullptr : &reserving));
    // The first has ended the reservation.
    if (random_.one_in(8)) add(draw_access(Action::sc, cell, 0, &reserving));
  }

  void add_region(const Action& opener) {
    add(opener);
    add_plain_accesses(3);
    add({Action::close});
  }

  void add_fence(const std::vector<Ordering>& kinds) {
    if (!kinds.empty()) add({.type = Action::fence, .ordering = random_.pick(kinds)});
  }

  void add_basic_fence(char which) {
    if ((which == 'c' || which == 'f') && has(Feature::fence_w_w)) {
      add({.type = Action::fence, .ordering = kCommit});
    }
    if ((which == 'r' || which == 'f') && has(Feature::fence_r_r)) {
      add({.type = Action::fence, .ordering = kReconcile});
    }
  }

  // With more than Commit and Reconcile, 'c' is an annotation, and 'f' any fence that fits.
  void add_role(const std::string& role) {
    const auto set_of = [](char access) { return access == 'W' ? Ordering::kW : Ordering::kR; };
    bool depends = false;
    bool releases = false;
    for (std::size_t at = 0; at < role.size(); ++at) {
      const char c = role[at];
      if (c == 'W' || c == 'R') {
        const std::uint8_t cell = order_[(role[++at] - '0') % order_.size()];
        const bool annotates = !is_basic_ && role[at + 1] == 'c';
        const Ordering marks = {.acquire = annotates && random_.one_in(2), .release = releases};
        releases = annotates && !marks.acquire;
        add_role_access(c == 'W', cell, depends ? last_result_ : 0, marks);
      } else if (is_basic_) {
        add_basic_fence(c);
      } else if (c == 'f') {
        std::vector<Ordering> fitting = fences_;
        std::erase_if(fitting, [&](Ordering fence) {
          return !fence_orders(fence, set_of(role[at - 2]), set_of(role[at + 1]));
        });
        add_fence(fitting);
      }
      depends = c == 'd';
    }
  }

  void add_role_access(bool writes, std::uint8_t cell, Reg source, Ordering marks) {
    Action::Type type = writes ? Action::store : Action::load;
    const bool may_be_plain = (!marks.acquire || (!writes && has(Feature::load_acquire))) &&
                              (!marks.release || (writes && has(Feature::store_release)));
    if (!may_be_plain || (!is_basic_ && random_.percent(atomic_percent_))) {
      if (!amos_.empty()) type = Action::amo;
      if (!writes && has(Feature::lr_sc) && (amos_.empty() || random_.one_in(2))) type = Action::lr;
    }
    // Any kind of dependency keeps a store after a load.
    const unsigned way = source != 0 && writes && !is_basic_ ? random_.below(3) : 0;
    Action action = draw_access(type, cell, way == 0 ? source : 0);
    if (way == 1 && has(Feature::data_dependency)) action.data_source = source;
    if (way == 2 && has(Feature::control_dependency)) {
      add({.type = Action::skip_if_even, .data_source = source});
      add({Action::close});
    }
    if (marks.is_annotated()) annotate(action, marks);
    add(action);
  }

  Reg draw_address_source() { return random_.percent(dependency_percent_) ? recent_result() : 0; }

  void add_access(Action::Type type, std::uint8_t cell) {
    const Action action = draw_access(type, cell, draw_address_source());
    // A compare-and-swap has a chance only with a value that the cell has held.
    if (action.type == Action::amo && action.op == Op::compare_swap) {
      add({.cell = cell, .result = action.result, .size = action.size, .offset = action.offset});
    }
    add(action);
  }

  // It takes the bytes of `like`, if there is one.
  Action draw_access(Action::Type type, std::uint8_t cell, Reg address_source,
                     const Action* like = nullptr) {
    if (!has(Feature::address_dependency)) address_source = 0;
    Action action = {.type = type, .cell = cell, .address_source = address_source};
    const bool has_neighbour = cell + 1U < data_cells() &&
                               script_.cells[cell + 1].address == script_.cells[cell].address + 8;
    action.selects = address_source != 0 && has_neighbour && random_.one_in(2);
    draw_bytes(action, like);
    if (action.writes()) {
      action.value = values_.draw(random_, action.offset,
                                  action.size != 0 ? action.size : script_.cells[cell].size);
      if (random_.percent(dependency_percent_ / 2) && has(Feature::data_dependency)) {
        action.data_source = recent_result();
      }
    }
    if (action.type == Action::amo) action.op = random_.pick(amos_);
    if (action.type != Action::store) action.result = next_result();
    if (!is_basic_ && random_.percent(annotation_percent_)) {
      const unsigned bits = random_.between(1, 3);
      annotate(action, {.acquire = (bits & 1) != 0, .release = (bits & 2) != 0});
    }
    return action;
  }

  // An atomic that cannot be as narrow as the cell becomes a plain access.
  void draw_bytes(Action& action, const Action* like) {
    const std::uint8_t whole = script_.cells[action.cell].size;
    const bool is_narrow_amo = action.type == Action::amo && has(Feature::narrow_amo);
    const unsigned least = action.type <= Action::store || is_narrow_amo ? 1 : 4;
    if (whole < least) action.type = action.writes() ? Action::store : Action::load;
    const std::uint8_t size = overlaps_ ? random_.pick(sizes_) : whole;
    if (size >= least && size < whole) {
      action.size = size;
      action.offset = size * random_.below(whole / size);
    }
    if (like != nullptr) std::tie(action.size, action.offset) = std::pair(like->size, like->offset);
    action.is_unsigned = action.type == Action::load && size < sizes_.back() && random_.one_in(2);
  }

  // The manual promises nothing of an LR that only releases, or an SC that only acquires.
  void annotate(Action& action, Ordering wanted) const {
    const bool is_plain = action.type <= Action::store;
    Ordering& marks = action.ordering;
    marks.acquire = wanted.acquire && has(is_plain ? Feature::load_acquire : Feature::acquire);
    marks.release = wanted.release && has(is_plain ? Feature::store_release : Feature::release);
    if (action.type == Action::store || (action.type == Action::sc && !marks.release))
      marks.acquire = false;
    if (action.type == Action::load || (action.type == Action::lr && !marks.acquire))
      marks.release = false;
    if (marks.acquire) action.is_unsigned = false;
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
  bool is_basic_;  // Commit and Reconcile are its only fences, and it has no annotations
  Values values_;
  std::vector<std::uint8_t> sizes_;
  std::vector<Ordering> fences_;
  std::vector<Op> amos_;
  std::vector<Action::Type> locks_;
  Script script_;
  std::array<unsigned, kIdeas> weights_ = {};  // summed up
  bool is_in_step_ = false;
  bool overlaps_ = false;
  bool has_pairs_ = false;  // of LR and SC
  unsigned annotation_percent_ = 0;
  unsigned atomic_percent_ = 0;  // of the accesses of a role
  unsigned dependency_percent_ = 0;
  unsigned stickiness_percent_ = 0;  // that an access has the cell of the one before
  std::vector<std::uint8_t> order_;  // of the data cells, the hot ones first
  unsigned hot_cells_ = 1;
  std::vector<std::string> roles_;

  std::vector<Action>* thread_ = nullptr;
  unsigned length_ = 0;
  std::uint8_t last_cell_ = 0;
  Reg last_result_ = 1;
};

}  // namespace

Script generate(Random& random, unsigned cores, unsigned instructions, Features features,
                Addr reach, const Goal& goal) {
  return Generator(random, cores, features, reach, goal).build(instructions);
}

Sizes draw_sizes(Random& random, const Sizes& given, const Goal& goal) {
  // No larger than the RTL blocks are built with.
  const auto size = [&](unsigned fixed, std::initializer_list<unsigned> choices) {
    const unsigned drawn =
        goal.crowds && !random.one_in(4) ? std::max(choices) : random.pick(choices);
    return fixed != 0 ? fixed : drawn;
  };
  return {size(given.rob, {1, 3, 6, 12, 16, 24, 32, 32}),
          size(given.store_buffer, {1, 2, 3, 4, 8, 16}),
          size(given.request_buffer, {1, 2, 4, 8, 16}), size(given.segment, {1, 2, 4, 8, 16})};
}

}  // namespace i2e::stress
