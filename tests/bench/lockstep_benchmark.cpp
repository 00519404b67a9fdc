// Events a second through libi2e_scoreboard, and its memory over a long run.

#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include <chrono>
#include <deque>
#include <string>
#include <vector>

#include "heap.h"
#include "i2e/base/random.h"
#include "i2e/model/model_name.h"
#include "i2e/scoreboard.hpp"

namespace {

using i2e::Model;
using i2e::api::Event;
using i2e::api::Scoreboard;
using Word = std::uint64_t;

// Small enough to leave the processor's caches to the scoreboard.
constexpr unsigned kBatch = 1024;
constexpr Word kWarmUp = 1'000'000;

enum class Style : std::uint8_t { plain, tags, sizes, tags_sizes, repeats, mixed };
constexpr std::array kStyleNames = {"plain", "tags", "sizes", "tags+sizes", "repeats", "mixed"};

struct Workload {
  Model model;
  Style style;
  unsigned cores;
  unsigned words = 64;
};

// A machine that obeys the model: cores with store buffers and, where the model allows it, stale
// copies of words. Core 0 never reconciles, and never touches the upper half of the words.
class Traffic {
 public:
  explicit Traffic(const Workload& workload)
      : workload_(workload), memory_(workload.words), cores_(workload.cores, {.copies = memory_}) {}

  const std::vector<Event>& next_batch() {
    batch_.clear();
    while (batch_.size() < kBatch) step(random_.below(cores_.size()));
    return batch_;
  }

 private:
  struct Cell {
    Word value = 0;
    Word tag = 0;
    Word version = 0;
    Word read_at = 0;  // of a copy: how often its core had reconciled
  };
  struct Access {
    unsigned word;
    unsigned offset = 0;
    unsigned size = 8;
    Word value = 0;
    Word tag = 0;

    Word address() const { return 0x8000'0000 + 8 * word + offset; }
    Word mask() const { return ~Word{0} >> (64 - 8 * size); }
    void write_to(Cell& cell) const {
      cell.value = (cell.value & ~(mask() << 8 * offset)) | value << 8 * offset;
      cell.tag = tag;
    }
  };
  struct Core {
    std::vector<Cell> copies;
    std::deque<Access> buffer;
    Word reconciles = 0;
  };

  void step(unsigned core) {
    const unsigned choice = random_.below(100);
    if (choice < 45) return load(core, draw_access(core));
    if (choice < 67) return store(core, draw_access(core));
    if (choice < 87) return perform(core);
    if (choice < 97) return emit(Event::nm(core).rs(draw_register()).rd(draw_register()));
    while (!cores_[core].buffer.empty()) perform(core);
    emit(Event::commit(core));
    if (core == 0) return;
    emit(Event::reconcile(core));
    ++cores_[core].reconciles;
  }

  std::uint8_t draw_register() { return random_.below(32); }

  Access draw_access(unsigned core) {
    Access access = {random_.below(workload_.words / (core == 0 ? 2 : 1))};
    if (workload_.style == Style::mixed) {
      access.size = 1 << random_.below(4);
      access.offset = access.size * random_.below(8 / access.size);
    }
    return access;
  }

  void load(unsigned core, const Access& access) {
    Core& self = cores_[core];
    Cell& copy = self.copies[access.word];
    const Cell& latest = memory_[access.word];
    const bool stale = workload_.model >= Model::wmm && copy.read_at == self.reconciles &&
                       latest.version - copy.version < 512 && random_.one_in(4);
    if (!stale) copy = {latest.value, latest.tag, latest.version, self.reconciles};
    Cell seen = copy;
    for (const Access& buffered : self.buffer) {
      if (buffered.word == access.word) buffered.write_to(seen);
    }
    Event event = Event::load(core, access.address(), seen.value >> 8 * access.offset);
    if (has_tags()) event.from(seen.tag);
    emit(event.rs(stale ? 0 : draw_register()).rd(draw_register()), access.size);
  }

  void store(unsigned core, Access access) {
    access.tag = ++stores_;
    access.value = random_.next() & (workload_.style == Style::repeats ? 1 : access.mask());
    cores_[core].buffer.push_back(access);
    emit_write(Event::store(core, access.address(), access.value), access);
    if (workload_.model == Model::sc || cores_[core].buffer.size() > 8) perform(core);
  }

  void perform(unsigned core) {
    Core& self = cores_[core];
    if (self.buffer.empty()) return;
    const Access access = self.buffer.front();
    self.buffer.pop_front();
    Cell& cell = memory_[access.word];
    access.write_to(cell);
    self.copies[access.word] = {cell.value, cell.tag, ++cell.version, self.reconciles};
    emit_write(Event::perform(core, access.address(), access.value), access);
  }

  bool has_tags() const {
    return workload_.style == Style::tags || workload_.style == Style::tags_sizes;
  }
  void emit_write(Event event, const Access& access) {
    emit(has_tags() ? event.tag(access.tag) : event, access.size);
  }
  void emit(Event event, unsigned size = 0) {
    const bool has_sizes = workload_.style != Style::plain && workload_.style != Style::tags;
    batch_.push_back(event.size(has_sizes ? size : 0));
  }

  Workload workload_;
  i2e::Random random_{1};
  std::vector<Cell> memory_;
  std::vector<Core> cores_;
  Word stores_ = 0;
  std::vector<Event> batch_;
};

long context_switches() {
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_nivcsw + usage.ru_nvcsw;
}

// With `per_edge`, that many events in a row are posted as one clock edge.
void check_traffic(benchmark::State& state, const Workload& workload, unsigned per_edge) {
  Traffic traffic(workload);
  const double heap_before = heap_megabytes();
  Scoreboard scoreboard{std::string(name_of(workload.model))};
  // The histories fill before the clock starts, as they do early in any long run.
  while (scoreboard.events() < kWarmUp && scoreboard.status() == I2E_OK) {
    for (const Event& event : traffic.next_batch()) scoreboard.observe(event);
  }
  Word timed = 0;
  Word posted = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    const std::vector<Event>& batch = traffic.next_batch();
    if (scoreboard.events() - 10'000'000 < 2 * kBatch) {
      state.counters["MB_at_10M"] = heap_megabytes() - heap_before;
    }
    const long switches = context_switches();
    const auto start = std::chrono::steady_clock::now();
    if (per_edge == 0) {
      for (const Event& event : batch) scoreboard.observe(event);
    } else {
      for (Event event : batch) {
        scoreboard.post(event.time(posted / per_edge).lane(posted % per_edge));
        ++posted;
      }
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    // Reading the CPU clock would cost a tenth of a batch, so this is wall time, and a batch counts
    // only if the process ran all through it.
    const bool counts = context_switches() == switches;
    state.SetIterationTime(counts ? taken.count() : 0);
    timed += counts ? batch.size() : 0;
  }
  if (scoreboard.status() != I2E_OK) state.SkipWithError(scoreboard.report().c_str());
  state.SetItemsProcessed(static_cast<std::int64_t>(timed));
  state.counters["MB"] = heap_megabytes() - heap_before;
}

// Under wmm-s, with no tags, one core reads each of another's buffered stores of 0 and 1 by turns.
void copy_equal_values(benchmark::State& state) {
  Scoreboard scoreboard("wmm-s");
  const auto depth = static_cast<Word>(state.range(0));
  for ([[maybe_unused]] const auto iteration : state) {
    for (Word n = 0; n < depth; ++n) scoreboard.observe(Event::store(0, 0, ~n & 1));
    for (Word n = 0; n < depth; ++n) scoreboard.observe(Event::load(1, 0, ~n & 1));
    for (Word n = 0; n < depth; ++n) scoreboard.observe(Event::perform(0, 0, ~n & 1));
  }
  if (scoreboard.status() != I2E_OK) state.SkipWithError(scoreboard.report().c_str());
  state.SetItemsProcessed(static_cast<std::int64_t>(scoreboard.events()));
}

void add(const std::string& group, const Workload& workload, std::int64_t events,
         unsigned per_edge = 0) {
  const std::string name = group + '/' + std::string(name_of(workload.model)) + '/' +
                           kStyleNames[static_cast<unsigned>(workload.style)] +
                           "/cores:" + std::to_string(workload.cores);
  benchmark::RegisterBenchmark(name.c_str(), check_traffic, workload, per_edge)
      ->UseManualTime()
      ->Iterations(events / kBatch);
}

}  // namespace

int main(int argc, char** argv) {
  for (const Model model : i2e::kModels) {
    for (unsigned style = 0; style < kStyleNames.size(); ++style) {
      // Without tags, the repeated bytes of mixed sizes soon leave wmm-s undecided.
      if (model == Model::wmm_s && static_cast<Style>(style) == Style::mixed) continue;
      for (const unsigned cores : {4, 16, 64}) {
        add("observe", {model, static_cast<Style>(style), cores}, 1'000'000);
      }
    }
  }
  add("post", {Model::tso, Style::sizes, 4}, 1'000'000, 4);
  add("post", {Model::tso, Style::sizes, 64}, 1'000'000, 64);
  add("wide", {Model::wmm_d, Style::sizes, 16, 16384}, 20'000'000);
  add("long", {Model::wmm_d, Style::sizes, 16}, 100'000'000);
  benchmark::RegisterBenchmark("equal_values", copy_equal_values)->Arg(8)->Arg(64)->Arg(512);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
