#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "i2e/base/random.h"
#include "i2e/stress/script.h"

namespace i2e::stress {

class Idiom;

// All that a design tells the generator.
struct Offer {
  Features features = kBasicFeatures;
  Addr reach = ~Addr{0};  // how far apart cells may lie
  unsigned cores = 4;     // the most
  Addr cache_block = 64;
  Addr uncached_bytes = 0;
  bool lacks_registers = false;                       // since it needs some of its own
  bool judges_by_values = false;                      // and has no order of time to go by
  std::vector<std::vector<Features>> never_together;  // as in Omissions
};

// What the idioms settle for a program before it has an action. Each sees what earlier rows chose.
struct Mix {
  Features features;  // an idiom may take some away
  // It alone adds actions, and to each thread in every turn. The first idiom to ask is the one.
  Idiom* leader = nullptr;
  unsigned cells = 0;  // 0 leaves the number to chance
  bool wants_many_cells = false;
  std::uint8_t cell_size = 0;
  bool waits_for_nothing = false;  // no dependency and no annotation
  bool names_every_store = false;  // by its value, with no exception
  bool wants_long_buffers = false;
  bool wants_neighbours = false;  // cells side by side, across lines and pages
  bool has_loops = false;         // one kind is enough: two could starve each other
  bool is_narrow = false;         // no rare idiom, so that the common ones are not thinned out
  bool is_rich = false;  // most idioms of real cores at once, since most of their bugs need two
  Addr reach = ~Addr{0};
  unsigned most_rounds = ~0U;  // on a design that repeats a program
};

// A program while the idioms write it.
class Draft {
 public:
  Draft(Random& dice, const Offer& offer, unsigned cores, unsigned length);

  Random& random;
  Mix mix;

  bool has(Feature feature) const { return mix.features.has(feature); }
  // Whether a rare idiom is to be in this program, as in so many of the wide ones.
  bool takes(Feature feature, bool is_aimed_at, unsigned percent) {
    if (mix.is_rich && kOfRealCores.has(feature)) percent = 50 + percent / 2;
    return has(feature) && (is_aimed_at || (!mix.is_narrow && random.percent(percent)));
  }
  const Script& script() const { return script_; }
  void turn_paging_on() { script_.is_paged = true; }
  unsigned cores() const { return threads_.size(); }
  // Instructions that each thread is to have.
  unsigned length() const { return length_; }
  void lengthen_to(unsigned least) { length_ = std::max(length_, least); }
  // Whose turn it is.
  unsigned core() const { return core_; }

  // Ascending. The last is spare: no draw gives it, and a lock may take it.
  void set_cells(const std::vector<Addr>& addresses, unsigned most_hot = ~0U);
  bool has_cells() const { return !script_.cells.empty(); }
  CellId spare_cell() const { return ranking_.size(); }
  // One more that no draw gives, in a cache block of its own.
  CellId add_cell(bool is_uncached = false);
  // Likewise, but right behind the last.
  CellId add_neighbour();
  // How many bytes of drawn cells lie side by side from this one on, up to `most`.
  unsigned room_from(CellId cell, unsigned most) const;
  // Mostly one of a few hot ones, or the thread's last.
  CellId draw_cell();
  // The hottest has rank 0, and ranks wrap round.
  CellId cell_ranked(unsigned rank) const { return ranking_[rank % ranking_.size()]; }
  void rank_cells_anew() { random.shuffle(ranking_); }

  Reg next_result() { return thread().result = thread().result % kResultRegisters + 1; }
  Reg last_result() { return thread().result; }
  Reg recent_result() {
    return random.one_in(3) ? random.between(1, kResultRegisters) : last_result();
  }

  // As all idioms dress it, with the bytes of `like` if that is given. An atomic that cannot be as
  // narrow as the cell becomes a plain access.
  Action make_access(Action::Type type, CellId cell, const Action* like = nullptr);
  unsigned least_size(Action::Type type) const;
  unsigned size_of(const Action& access) const {
    return access.size != 0 ? access.size : mix.cell_size;
  }
  // These two keep to the features, and replace what the access had.
  void make_address_depend(Action& access, Reg source);
  void annotate(Action& access, Ordering wanted) const;

  void add(const Action& action);
  // To another thread than the one whose turn it is.
  void add_to(unsigned core, const Action& action);
  void add_access(Action::Type type, CellId cell) { add(make_access(type, cell)); }
  // From none to `most`.
  void add_plain_accesses(unsigned most);
  // A branch or a lock round a few of those.
  void add_region(const Action& opener);
  // One of these, or Commit and Reconcile if there is none.
  void add_fence(std::span<const Ordering> kinds);
  // Lets an idiom that is drawn by weight add its actions.
  void add_any();

  // The rest is for the generator.
  void enlist(Idiom& idiom, unsigned weight);
  Script write() &&;

 private:
  struct Thread {
    unsigned length = 0;
    CellId cell = 0;
    Reg result = 1;
  };

  Thread& thread() { return threads_[core_]; }

  unsigned length_;
  Script script_;
  std::vector<Thread> threads_;
  unsigned core_ = 0;
  std::vector<Idiom*> idioms_;
  std::vector<unsigned> weights_;  // summed up
  std::vector<CellId> ranking_;
  unsigned hot_cells_ = 1;
  unsigned stickiness_percent_ = 0;
};

}  // namespace i2e::stress
