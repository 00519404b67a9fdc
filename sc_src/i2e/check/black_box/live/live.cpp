#include "i2e/check/black_box/live/live.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/check/black_box/live/past.h"
#include "i2e/check/black_box/live/performs.h"

namespace i2e {

using black_box::Placed;

class Live::Window {
 public:
  Window(Model of, std::uint64_t events, BlackBoxOptions given)
      : model(of), size(events), options(std::move(given)) {}

  bool observe(const Placed& placed) {
    if (has_stopped()) return false;
    const Event& event = placed.event;
    events_.push_back(placed);
    if (event.kind == EventKind::perform && !performs_ && first_ == 0) {
      performs_.emplace();
      for (std::size_t n = 0; n + 1 < events_.size(); ++n) note_write(n);
    }
    note_write(events_.size() - 1);
    if (!is_interleaved_ && event.kind != EventKind::init) note_core(event.core);
    // Lines that go core by core may hold the source of any read further on.
    constexpr std::size_t kMostByCore = 1 << 20;
    if (events_.size() < (first_ == 0 ? 3 : 4) * size ||
        (!is_interleaved_ && first_ == 0 && events_.size() < kMostByCore))
      return true;
    judge(events_.size() - size);
    forget(events_.size() - 2 * size);
    return !has_stopped();
  }

  bool finish(bool drained) {
    if (!has_stopped()) judge(events_.size());
    const std::optional<std::uint64_t> store =
        drained && performs_ ? performs_->unperformed() : std::nullopt;
    if (store && !has_stopped()) {
      const std::uint64_t position = *store >= first_ ? events_[*store - first_].position : 0;
      verdict = {{Status::failed, "store-not-performed",
                  "the run ended before a store performed" +
                      (position == 0 ? "" : ", that of " + names->position(position)),
                  position}};
    }
    return verdict.finding.status == Status::ok;
  }

  const Model model;
  const std::uint64_t size;
  const BlackBoxOptions options;
  const Names* names = &kLineNames;
  std::vector<Placed> finals;
  BlackBox::Verdict verdict;

 private:
  bool has_stopped() const {
    return verdict.finding.status == Status::failed || verdict.finding.status == Status::bad_input;
  }

  void note_write(std::size_t n) {
    const Event& event = events_[n].event;
    if (performs_ && (event.writes() || event.kind == EventKind::perform))
      performs_->observe(events_[n], first_ + n);
  }

  void note_core(CoreId core) {
    if (!cores_.empty() && cores_.back() == core) return;
    is_interleaved_ = std::ranges::contains(cores_, core);
    cores_.push_back(core);
  }

  // Judges the reads before `end`. A NO stands only if it does without every read that a forgotten
  // write could explain.
  void judge(std::size_t end) {
    const std::vector<Placed> relics = past_.relics(events_);
    BlackBox::Verdict found = decide(relics, end, false);
    if (found.finding.status == Status::failed && first_ != 0) {
      BlackBox::Verdict sure = decide(relics, end, true);
      if (sure.finding.status == Status::failed) {
        found = std::move(sure);
      } else {
        found.finding.status = Status::undecided;
        found.finding.cause = "window";
        found.finding.text =
            "not decided: a read may have seen a write from before the window. If none did, " +
            found.finding.text;
      }
    }
    const std::optional<Placed> perform =
        performs_ ? performs_->unexplained_before(first_ + end) : std::nullopt;
    if (perform && found.finding.status != Status::failed) {
      found = {
          {Status::failed, "perform-without-store",
           fmt::format("core {} performs {} to {}, which is not what its oldest buffered stores "
                       "there write\n  at {}",
                       perform->event.core, names->value(perform->event.written),
                       names->address(perform->event.address), names->position(perform->position)),
           perform->position}};
    }
    if (worst(verdict.finding.status, found.finding.status) != verdict.finding.status)
      verdict = std::move(found);
  }

  BlackBox::Verdict decide(std::span<const Placed> relics, std::size_t end, bool doubts_past) {
    BlackBoxOptions stretch = options;
    stretch.starts_midway = first_ != 0;
    if (first_ != 0 && options.initial_byte) {
      stretch.initial_byte = [this](Addr address) {
        const std::optional<std::uint8_t> given = options.initial_byte(address);
        return given ? given : past_.initial_byte(address);
      };
      stretch.was_written = std::bind_front(&black_box::Past::has_written, &past_);
    }
    BlackBox box(model, std::move(stretch));
    box.set_names(*names);
    for (const auto& [event, position] : relics) box.add(event, position);
    // The first reads were judged last time, with more of their past at hand.
    const std::size_t start = first_ == 0 ? 0 : size / 4;
    ops_.resize(events_.size());
    for (std::size_t n = 0; n < events_.size(); ++n) {
      const auto& [event, position] = events_[n];
      // Performs count only as the orders below, so that their timing cannot matter.
      if (event.kind == EventKind::perform) continue;
      const bool is_judged =
          n >= start && n < end && !(doubts_past && event.reads() && past_.may_explain(event));
      ops_[n] = box.add_access(event, position, is_judged);
    }
    if (performs_) {
      for (const auto [first, second] : performs_->orders) {
        if (first >= first_ && second >= first_)
          box.order_stores(ops_[first - first_], ops_[second - first_]);
      }
    }
    for (const auto& [event, position] : finals) {
      if (first_ == 0) box.expect_final(event.address, event.size, event.read, position);
    }
    BlackBox::Verdict found = box.decide();
    if (found.finding.status == Status::ok && end < events_.size())
      box.for_each_shown_byte(std::bind_front(&black_box::Past::set_initial_byte, &past_));
    return found;
  }

  void forget(std::size_t count) {
    for (std::size_t n = 0; n < count; ++n) past_.forget(events_[n], first_ + n);
    events_.erase(events_.begin(), events_.begin() + count);
    first_ += count;
    if (!performs_) return;
    std::erase_if(performs_->orders,
                  [&](const auto& order) { return std::min(order.first, order.second) < first_; });
  }

  std::vector<Placed> events_;
  std::uint64_t first_ = 0;  // how many events came before them
  std::vector<std::uint32_t> ops_;
  black_box::Past past_;
  std::optional<black_box::Performs> performs_;
  std::vector<CoreId> cores_;  // until one comes a second time
  bool is_interleaved_ = false;
};

Live::Live(Model model, std::uint64_t window, BlackBoxOptions options)
    : window_(std::make_unique<Window>(model, window, std::move(options))) {}

Live::~Live() = default;

void Live::set_names(const Names& names) { window_->names = &names; }

void Live::reset() {
  const Names* const names = window_->names;
  window_ = std::make_unique<Window>(window_->model, window_->size, window_->options);
  window_->names = names;
}

bool Live::observe(const Event& event, std::uint64_t position) {
  return window_->observe({event, position});
}

void Live::expect_final(Addr address, std::uint8_t size, Word value, std::uint64_t position) {
  window_->finals.push_back({{.size = size, .address = address, .read = value}, position});
}

bool Live::finish(bool drained) { return window_->finish(drained); }

const BlackBox::Verdict& Live::verdict() const { return window_->verdict; }

}  // namespace i2e
