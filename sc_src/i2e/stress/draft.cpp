#include "i2e/stress/draft.h"

#include <algorithm>
#include <numeric>

#include "i2e/stress/idiom.h"

namespace i2e::stress {

Draft::Draft(Random& dice, const Offer& offer, unsigned cores, unsigned length)
    : random(dice),
      mix{.features = offer.features,
          .is_narrow = random.one_in(3),
          .is_rich = !(offer.features & kOfRealCores).empty() && random.one_in(3),
          .reach = offer.reach},
      length_(length),
      threads_(cores) {
  script_.cache_block = offer.cache_block;
  if (offer.lacks_registers) script_.pointers /= 2;
  script_.threads.resize(cores);
  for (std::vector<Action>& actions : script_.threads) actions.reserve(length);
}

void Draft::set_cells(const std::vector<Addr>& addresses, unsigned most_hot) {
  script_.cells.clear();
  for (const Addr address : addresses) script_.cells.push_back({address, mix.cell_size});
  ranking_.resize(addresses.size() - 1);
  std::ranges::iota(ranking_, 0);
  rank_cells_anew();
  hot_cells_ = random.between(1, std::min<std::size_t>(ranking_.size(), most_hot));
  stickiness_percent_ = random.pick({0U, 30U, 60U});
}

CellId Draft::add_cell(bool is_uncached) {
  const Addr block = std::max(script_.cache_block, kLocationSpacing);
  script_.cells.push_back(
      {(script_.cells.back().address & -block) + block, mix.cell_size, is_uncached});
  return script_.cells.size() - 1;
}

CellId Draft::add_neighbour() {
  script_.cells.push_back({script_.cells.back().address + mix.cell_size, mix.cell_size});
  return script_.cells.size() - 1;
}

unsigned Draft::room_from(CellId cell, unsigned most) const {
  unsigned bytes = mix.cell_size;
  for (CellId next = cell + 1; bytes < most && next < spare_cell() &&
                               script_.cells[next].address == script_.cells[cell].address + bytes;
       ++next)
    bytes += mix.cell_size;
  return std::min(bytes, most);
}

CellId Draft::draw_cell() {
  if (!random.percent(stickiness_percent_))
    thread().cell = ranking_[random.below(random.one_in(4) ? ranking_.size() : hot_cells_)];
  return thread().cell;
}

unsigned Draft::least_size(Action::Type type) const {
  return type <= Action::store || (type == Action::amo && has(Feature::narrow_amo)) ? 1 : 4;
}

Action Draft::make_access(Action::Type type, CellId cell, const Action* like) {
  Action access = {.type = type, .cell = cell};
  if (mix.cell_size < least_size(type))
    access.type = access.writes() ? Action::store : Action::load;
  if (like != nullptr) {
    access.size = size_of(*like);
    access.offset = like->offset;
  }
  for (Idiom* const idiom : idioms_) idiom->dress(*this, access);
  if (access.size == mix.cell_size) access.size = 0;
  if (access.type != Action::store && access.elements == 1) access.result = next_result();
  return access;
}

void Draft::make_address_depend(Action& access, Reg source) {
  const CellId cell = access.cell;
  access.selects = false;
  access.address_source = has(Feature::address_dependency) ? source : 0;
  access.selects = access.address_source != 0 && cell + 1 < spare_cell() &&
                   script_.cells[cell + 1].address == script_.cells[cell].address + 8 &&
                   random.one_in(2) && access.delay == 0 && script_.cells_of(access) == 1 &&
                   access.spelling == Spelling::plain;
}

// The manual promises nothing of an LR that only releases, or an SC that only acquires.
void Draft::annotate(Action& access, Ordering wanted) const {
  const bool is_plain = access.type <= Action::store;
  // No other kind of access has these bits, and a misaligned one would trap.
  if (access.spelling != Spelling::plain || access.offset % size_of(access) != 0) return;
  Ordering& marks = access.ordering;
  marks.acquire = wanted.acquire && has(is_plain ? Feature::load_acquire : Feature::acquire);
  marks.release = wanted.release && has(is_plain ? Feature::store_release : Feature::release);
  if (access.type == Action::store || (access.type == Action::sc && !marks.release))
    marks.acquire = false;
  if (access.type == Action::load || (access.type == Action::lr && !marks.acquire))
    marks.release = false;
  if (marks.acquire) access.is_unsigned = false;
}

void Draft::add(const Action& action) { add_to(core_, action); }

void Draft::add_to(unsigned core, const Action& action) {
  script_.threads[core].push_back(action);
  threads_[core].length += length_of(script_, action);
}

void Draft::add_plain_accesses(unsigned most) {
  for (unsigned left = random.between(0, most); left > 0; --left) {
    const Action::Type type = random.pick({Action::load, Action::store});
    add_access(type, draw_cell());
  }
}

void Draft::add_region(const Action& opener) {
  add(opener);
  add_plain_accesses(3);
  add({Action::close});
}

void Draft::add_fence(std::span<const Ordering> kinds) {
  if (!kinds.empty()) return add({.type = Action::fence, .ordering = random.pick(kinds)});
  for (const Ordering half : {kCommit, kReconcile}) {
    if (has(fence_feature(half))) add({.type = Action::fence, .ordering = half});
  }
}

void Draft::add_any() {
  const unsigned dice = random.below(weights_.back());
  idioms_[std::ranges::upper_bound(weights_, dice) - weights_.begin()]->add(*this);
}

void Draft::enlist(Idiom& idiom, unsigned weight) {
  idioms_.push_back(&idiom);
  weights_.push_back(weight + (weights_.empty() ? 0 : weights_.back()));
}

Script Draft::write() && {
  for (std::uint64_t written = 0; written < std::uint64_t{length_} * cores();) {
    for (core_ = 0; core_ < cores(); ++core_) {
      const unsigned before = thread().length;
      if (mix.leader != nullptr) mix.leader->add(*this);
      if (mix.leader == nullptr && before < length_) add_any();
      // Also a turn that adds nothing to this thread brings the end nearer.
      written += std::max(thread().length - before, 1U);
    }
  }
  return tidied(std::move(script_));
}

}  // namespace i2e::stress
