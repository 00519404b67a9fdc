#include "i2e/stress/idioms/shape.h"

#include <algorithm>
#include <array>

namespace i2e::stress::idioms {
namespace {

// A word is a thread. W and R access the cell that follows, and '.' is a place for a link: '-' is
// none, 'd' a dependency, 'f' a fence that orders the two, and 'a' an annotation or else any fence.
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

char draw_link(Random& random, bool after_read) {
  const char link = random.pick({'-', 'a', 'a', 'f', 'f', 'f', 'd', 'd', 'd'});
  return link == 'd' && !after_read ? 'f' : link;
}

}  // namespace

void Shape::plan(Draft& draft, std::string_view bin) {
  fences_ = draft.mix.features.fences();
  wanted_fences_.clear();
  for (const Ordering fence : fences_) {
    if (!bin.empty() && bin.find(Features{fence_feature(fence)}.to_string() + '-') != bin.npos)
      wanted_fences_.push_back(fence);
  }
  atomic_percent_ = draft.random.pick({0U, 0U, 30U});
}

void Shape::draw(Draft& draft) {
  Random& random = draft.random;
  std::string_view shape = random.pick(kShapes);
  const bool lacks_cores = std::ranges::count(shape, ' ') >= std::max(draft.cores(), 2U);
  if (lacks_cores || random.percent(std::min(6 * ways_to_order(draft), 66U)))
    shape = random.pick(kPairShapes);
  roles_ = {""};
  for (const char c : shape) {
    if (c == ' ') {
      roles_.emplace_back();
    } else {
      roles_.back() += c == '.' ? draw_link(random, roles_.back().end()[-2] == 'R') : c;
    }
  }
  random.shuffle(roles_);
}

CellId Shape::last_cell(const Draft& draft) const {
  return draft.cell_ranked(roles_[draft.core() % roles_.size()].back() - '0');
}

void Shape::add_role(Draft& draft) const {
  const std::string& role = roles_[draft.core() % roles_.size()];
  const bool has_annotations = !(draft.mix.features & kAnnotations).empty();
  bool depends = false;
  bool releases = false;
  for (std::size_t at = 0; at < role.size(); ++at) {
    const char c = role[at];
    if (c == 'W' || c == 'R') {
      const CellId cell = draft.cell_ranked(role[++at] - '0');
      const bool annotates = has_annotations && role[at + 1] == 'a';
      const Ordering marks = {.acquire = annotates && draft.random.one_in(2), .release = releases};
      releases = annotates && !marks.acquire;
      add_access(draft, c == 'W', cell, depends ? draft.last_result() : 0, marks);
    } else if (c == 'f') {
      add_fitting_fence(draft, role[at - 2], role[at + 1]);
    } else if (c == 'a' && !has_annotations) {
      draft.add_fence(fences_);
    }
    depends = c == 'd';
  }
}

void Shape::add_fitting_fence(Draft& draft, char earlier, char later) const {
  const auto set_of = [](char access) { return access == 'W' ? Ordering::kW : Ordering::kR; };
  std::vector<Ordering> fitting;
  for (const std::vector<Ordering>* kinds : {&wanted_fences_, &fences_}) {
    if (!fitting.empty()) break;
    for (const Ordering fence : *kinds) {
      if (fence_orders(fence, set_of(earlier), set_of(later))) fitting.push_back(fence);
    }
  }
  draft.add_fence(fitting);
}

void Shape::add_access(Draft& draft, bool writes, CellId cell, Reg source, Ordering marks) const {
  Random& random = draft.random;
  Action::Type type = writes ? Action::store : Action::load;
  const bool may_be_plain = (!marks.acquire || (!writes && draft.has(Feature::load_acquire))) &&
                            (!marks.release || (writes && draft.has(Feature::store_release)));
  if (!may_be_plain || random.percent(atomic_percent_)) {
    const bool has_amos = !(draft.mix.features & kAmoOps).empty();
    if (has_amos) type = Action::amo;
    if (!writes && draft.has(Feature::lr_sc) && (!has_amos || random.one_in(2))) type = Action::lr;
  }
  // Any kind of dependency keeps a store after a load.
  const unsigned way = source != 0 && writes ? random.below(3) : 0;
  Action access = draft.make_access(type, cell);
  draft.make_address_depend(access, way == 0 ? source : 0);
  if (way == 1 && draft.has(Feature::data_dependency)) access.data_source = source;
  if (way == 2 && draft.has(Feature::control_dependency)) {
    draft.add({.type = Action::skip_if_even, .data_source = source});
    draft.add({Action::close});
  }
  if (marks.is_annotated()) draft.annotate(access, marks);
  draft.add(access);
}

}  // namespace i2e::stress::idioms
