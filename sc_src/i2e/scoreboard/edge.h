#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <unordered_set>
#include <utility>
#include <vector>

#include "i2e/base/event.h"

namespace i2e::library {

// Puts the events of one clock edge in an order that the model allows. No fixed order would do: a
// load that retires on the edge of a perform may have read the old value or the new one.
//
// An instruction that writes no memory goes as soon as the model allows it, which rules nothing
// out. When none can, one write goes: if possible one that spoils no value that is yet to be read.
class Edge {
 public:
  class Judge {
   public:
    // Takes the event if the model allows it now, and else changes nothing.
    virtual bool attempt(const Event& event) = 0;
    // False only if memory does not now hold what the event read.
    virtual bool may_hold(const Event& read) const = 0;

   protected:
    ~Judge() = default;
  };

  void add(const Event& event, std::uint32_t lane) { all_.push_back({event, lane}); }
  std::size_t size() const { return all_.size(); }

  // Empties the edge into `judge`. Returns null, or the event to blame for there being no order.
  const Event* settle(Judge& judge);

  // Whether the fault of `event` may come from an order that had to be guessed, now or earlier.
  bool rests_on_guess(const Event& event) const;

  // Writes are counted over the whole run. Those from `first` to `last` were on the last edge.
  void note_writes(std::uint64_t first, std::uint64_t last);
  // Whether two writes may have been on one edge that had several.
  bool shared_by(std::uint64_t earlier, std::uint64_t later) const;

 private:
  struct Posted {
    Event event;
    std::uint32_t lane;
  };
  // What a core has yet to retire.
  using Stream = std::span<const Posted* const>;
  struct Choice {
    unsigned rank;
    const Posted* posted;
    Stream* stream;  // null for a perform
  };

  void sort_into_streams();
  void retire_what_writes_nothing(Judge& judge);
  bool write_once(Judge& judge);
  void list_choices();
  void note_tied_performs(const Posted& perform);
  void note_tied_atomics(const Judge& judge);
  const Event& culprit() const;

  template <class Predicate>
  bool any_instruction(Predicate predicate) const;
  template <class Predicate>
  bool any_write(Predicate predicate) const;
  unsigned harm_of(const Event& write) const;
  bool exclude_each_other(const Event& a, const Event& b) const;
  bool is_awaited(const Event& write) const;
  bool has_supplier(const Event& read) const;

  std::vector<Posted> all_;
  std::vector<const Posted*> instructions_;
  std::vector<const Posted*> performs_;
  std::vector<Stream> streams_;
  std::vector<Choice> choices_;
  std::deque<std::pair<std::uint64_t, std::uint64_t>> crowded_;  // the last edges of several writes
  bool guessed_ = false;           // on this edge, between writes that each spoil a read
  std::unordered_set<Addr> tied_;  // words that two cores once wrote in an unknown order
};

}  // namespace i2e::library
