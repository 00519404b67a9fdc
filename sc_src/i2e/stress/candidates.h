#pragma once

#include "i2e/stress/shrinker.h"

namespace i2e::stress {

// Finds out whether smaller programs fail as the best one does, which they then replace.
class Candidates {
 public:
  // Instructions that a candidate first gets.
  static constexpr std::uint64_t kFirstEffort = 4'000;

  // Shortens the design's wait for a hang, for as long as it lasts.
  Candidates(Design& design, const Setup& setup, Failing failing, const Shrinking& how,
             std::function<void(const Failing&)> on_smaller);
  Candidates(const Candidates&) = delete;
  Candidates& operator=(const Candidates&) = delete;
  ~Candidates() { design_.set_pace({}); }

  Failing best;

  // Calls `pass`, which offers candidates, and returns whether one was taken. Where the design does
  // not repeat its trials, offer() only notes them, so that many run at once; `pass` is then called
  // until it has no new one.
  bool settle(const std::function<void()>& pass);
  // Returns whether it has been taken by now.
  bool offer(Script candidate, std::uint64_t effort);
  bool offer(Entries entries, std::uint64_t effort) {
    return try_seeds(best.script, entries, effort);
  }

  // For the last few candidates, however much the others have cost.
  void renew_effort() { spent_ = 0; }
  // Each candidate that hangs costs a wait of several times its length, so this finds how few runs
  // will do.
  void shorten_waits();
  // The best one may have failed among other programs, or in too short a wait. False if it does not
  // fail alone.
  bool confirm();

 private:
  struct Noted {
    Script script;
    std::uint64_t runs;
  };

  bool fails_alike(const Seen& seen) const;
  bool is_new(const Noted& candidate) const;
  bool try_series(std::vector<Noted> offered);
  bool try_seeds(Script candidate, Entries entries, std::uint64_t effort);

  Design& design_;
  const Setup& setup_;
  const Shrinking& how_;
  std::function<void(const Failing&)> on_smaller_;
  bool repeats_;
  FailureKind kind_;
  std::uint64_t good_seed_;  // of the last trial of a series that failed
  std::uint64_t runs_;       // of a series, at the first effort
  std::uint64_t spent_ = 0;
  std::uint64_t fresh_seed_ = 0;
  std::uint64_t taken_ = 0;
  std::vector<Noted> noted_;
  std::vector<Noted> passed_;
  std::size_t passed_before_ = 0;  // this call of settle()
};

}  // namespace i2e::stress
