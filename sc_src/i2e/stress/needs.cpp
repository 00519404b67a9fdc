#include "i2e/stress/needs.h"

#include <algorithm>
#include <bit>

#include "i2e/program/semantics.h"

namespace i2e::stress {
namespace {

constexpr Addr kLineSize = 64;

// A shrunk test needs each feature that it has, or another that can take its place. This tries the
// others.
class NeedFinder {
 public:
  NeedFinder(Design& design, const Setup& setup, const Failing& failing, const Shrinking& how)
      : design_(design),
        setup_(setup),
        failing_(failing),
        script_(failing.script),
        how_(how),
        offered_(setup.features() - how.left_out.features) {}

  std::vector<Features> run() {
    Features used = features_of(script_) - kSequences;
    if (used.has(Feature::overlap)) used = used - kSizes;
    if (has_only_bystanding_full_fences()) used = used - Features{Feature::fence_rw_rw};
    std::vector<Features> needs;
    for (const Feature feature : used.all()) {
      const Features need = Features{feature} | stand_ins(feature);
      if (!std::ranges::contains(needs, need)) needs.push_back(need);
    }
    if (needs.size() == 1 && offered_.has(Feature::fence_rw_rw)) add_sequence(needs);
    if (const Features sizes = failing_sizes();
        !used.has(Feature::overlap) && sizes != (offered_ & kSizes))
      needs.push_back(sizes);
    if (needs_shared_lines()) needs.push_back({Feature::shared_lines});
    if (script_.cells.back().address - script_.cells.front().address >
        script_.cells.size() * 4 * kLineSize)
      needs.push_back(script_.cells.size() > 2 ? Features{Feature::evictions, Feature::streams}
                                               : Features{Feature::aliasing_sets});
    return needs;
  }

 private:
  bool fails(const Script& script) { return still_fails(design_, setup_, failing_, script, how_); }

  // Shrinking has put a full fence wherever one will do. So if a thread still keeps its order in
  // another way, that fails, and the fences of the other threads only let it show.
  bool has_only_bystanding_full_fences() const {
    constexpr Features kOtherOrders =
        (kFences | kAnnotations | kDependencies | kAmoOps | Features{Feature::lr_sc}) -
        Features{Feature::fence_rw_rw};
    bool has_other_order = false;
    for (const std::vector<Action>& thread : script_.threads) {
      const Features used = features_of({script_.cells, {thread}});
      if ((used & kOtherOrders).empty()) continue;
      if (used.has(Feature::fence_rw_rw)) return false;
      has_other_order = true;
    }
    return has_other_order;
  }

  // Leaving out a whole kind of atomics would hide its other bugs. A fence may do instead.
  void add_sequence(std::vector<Features>& needs) {
    for (const Feature sequence : (features_of(script_) & kSequences).all()) {
      if (!fails(fenced(script_, {sequence}))) return needs.push_back({sequence});
    }
  }

  // With each action that has the feature changed. One that becomes an SC gets an LR before it.
  template <class Change>
  bool fails_with(Feature feature, Change change) {
    Script other = script_;
    for (std::vector<Action>& thread : other.threads) {
      for (std::size_t at = 0; at < thread.size(); ++at) {
        if (!features_of(other, thread[at]).has(feature)) continue;
        change(thread[at]);
        if (const Action sc = thread[at]; sc.type == Action::sc)
          thread.insert(thread.begin() + at++, {.type = Action::lr,
                                                .cell = sc.cell,
                                                .result = kResultRegisters,
                                                .size = sc.size,
                                                .offset = sc.offset});
      }
    }
    return fails(other);
  }

  Features stand_ins(Feature feature) {
    Features others;
    const auto add = [&](Feature other, auto change) {
      if (other != feature && (offered_ - others).has(other) && fails_with(feature, change))
        others = others | Features{other};
    };
    if (kFences.has(feature)) {
      for (const Ordering kind : offered_.fences())
        add(fence_feature(kind), [kind](Action& one) { one.ordering = kind; });
    } else if (kAmoOps.has(feature) || (feature == Feature::lr_sc && !has_sc())) {
      for (const Feature amo : kAmoOps.all()) {
        add(amo, [amo](Action& one) {
          one.type = Action::amo;
          one.op =
              static_cast<Op>(static_cast<unsigned>(amo) - static_cast<unsigned>(Feature::amoswap));
          // Most operations would leave a 0 as it is.
          if (one.op == Op::min || one.op == Op::max) one.value = one.op == Op::min ? -3 : 3;
          if (one.value == 0) one.value = 3;
        });
      }
      // An operation that can only keep the 0 that a test starts with shows less than it may do.
      if (others.size() > kAmoOps.size() / 2) others = offered_ & kAmoOps;
      if (script_.cells[0].size < 4) return others;
      add(Feature::lr_sc, [](Action& one) {
        one.type = Action::lr, one.op = Op::swap, one.value = 0,
        one.ordering.release &= one.ordering.acquire;
      });
      add(Feature::lr_sc, [](Action& one) {
        one.type = Action::sc, one.op = Op::swap, one.result = std::max(one.result, Reg{1});
      });
    }
    return others;
  }

  bool has_sc() const {
    return std::ranges::any_of(script_.threads, [](const auto& thread) {
      return std::ranges::contains(thread, Action::sc, &Action::type);
    });
  }

  // Those that its atomics cannot have count too, so that only a size that matters is a need.
  Features failing_sizes() {
    const Features used = features_of(script_);
    if (!(used & (kOfRealCores | Features{Feature::overlap})).empty()) return offered_ & kSizes;
    Features sizes;
    for (const std::uint8_t size : offered_.sizes()) {
      Script other = script_;
      bool fits = size >= 4 || (used & Features::named("atomics")).empty();
      for (Script::Cell& cell : other.cells) fits &= cell.address % size == 0, cell.size = size;
      for (std::vector<Action>& thread : other.threads) {
        for (Action& one : thread)
          one.value = to_signed(truncate(one.value, size), 4), one.is_unsigned &= size < 4;
      }
      if (size == script_.cells[0].size || !fits || fails(other))
        sizes = sizes | Features{Feature::byte + std::countr_zero(size)};
    }
    return sizes;
  }

  bool needs_shared_lines() {
    const auto shares = [](const Script::Cell& one, const Script::Cell& next) {
      return (one.address ^ next.address) < kLineSize;
    };
    if (std::ranges::adjacent_find(script_.cells, shares) == script_.cells.end()) return false;
    for (const std::vector<Action>& thread : script_.threads) {
      if (std::ranges::any_of(thread,
                              [this](const Action& one) { return script_.cells_of(one) > 1; }))
        return false;
    }
    Script apart = script_;
    for (std::size_t cell = 0; cell < apart.cells.size(); ++cell)
      apart.cells[cell].address += cell * kLineSize;
    return !fails(apart);
  }

  Design& design_;
  const Setup& setup_;
  const Failing& failing_;
  const Script& script_;
  const Shrinking& how_;
  Features offered_;
};

}  // namespace

std::vector<Features> needs_of(Design& design, const Setup& setup, const Failing& failing,
                               const Shrinking& how) {
  return NeedFinder(design, setup, failing, how).run();
}

}  // namespace i2e::stress
