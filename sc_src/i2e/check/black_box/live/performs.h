#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "i2e/check/black_box/live/footprint.h"

namespace i2e::black_box {

// Works out which stores each `perform` wrote, and from that what order some stores had. A perform
// may stand for several merged stores, or for a part of one, and may be reported at any time. It is
// taken to be in order only with those of its core, and with those of its bytes.
class Performs {
 public:
  using Index = std::uint64_t;  // counts all events
  struct Order {
    Index first;
    Index second;
  };

  // Takes writes and performs.
  void observe(const Placed& placed, Index index);

  // A perform from before `index` that no store has accounted for.
  std::optional<Placed> unexplained_before(Index index) const;
  // A store that has certainly not performed.
  std::optional<Index> unperformed() const;

  std::deque<Order> orders;  // the caller may take them

 private:
  struct Pending {
    Index index;
    Word mask;  // what is still to be written
    Word data;
    bool is_whole;     // one access, which takes effect at one time
    bool may_be_done;  // a perform has shown its value, or a part of it
  };
  struct Early {
    Placed placed;
    Index index;
    Footprint bytes;
  };
  struct Buffer {
    std::vector<Pending> pending;
    std::vector<Early> early;
    Footprint last_atomic;
    bool is_lost = false;  // too many were pending
  };
  // The performs of a core that count as one write: those of one time, or else of one line.
  struct Moment {
    std::uint64_t name = kAbsent;
    std::vector<Index> before;
    std::vector<Index> done;
    bool follows_before = false;
  };
  struct LastWrite {
    Index index = kAbsent;
    std::uint64_t time = kAbsent;
  };

  void add_store(const Event& store, Index index, const Footprint& bytes);
  void add_perform(const Placed& placed, Index index, const Footprint& bytes);
  void complete(const Event& perform, const Footprint& bytes, const Pending& store, Word written);
  Buffer& buffer_of(CoreId core, const Footprint& bytes) { return buffers_[{bytes.key(), core}]; }
  Event sized_as_its_store(Event perform) const;

  std::map<std::pair<std::uint64_t, CoreId>, Buffer> buffers_;
  std::map<std::uint64_t, std::array<LastWrite, 8>> last_writes_;  // of each byte
  std::vector<Moment> moments_;
  std::map<Index, Placed> early_;
};

}  // namespace i2e::black_box
