#include "i2e/check/black_box/live/past.h"

#include <algorithm>
#include <utility>

#include "i2e/check/black_box/input/id_table.h"
#include "i2e/program/semantics.h"

namespace i2e::black_box {
namespace {

constexpr std::size_t kFilterWords = 1 << 20;

Word sized(Word value, unsigned size) {
  return size == 0 || size > 8 ? value : truncate(value, size);
}

}  // namespace

void Past::forget(const Placed& placed, std::uint64_t index) {
  if (!placed.event.writes() && placed.event.kind != EventKind::init) return;
  const auto [first, last] = words_of(placed.event);
  remember(words_[first], placed, index);
  if (last != first) remember(words_[last], placed, index);
}

void Past::remember(Runs& word, const Placed& placed, std::uint64_t index) {
  const Event& event = placed.event;
  const bool is_init = event.kind == EventKind::init;
  auto run = std::ranges::find_if(word.runs, [&](const Run& one) {
    return one.core == event.core && one.address == event.address && one.size == event.size &&
           one.is_init == is_init;
  });
  if (run == word.runs.end())
    run = word.runs.insert(run, Run{event.address, event.core, event.size, is_init, false, 0, {}});
  run->is_scattered |= event.is_scattered;
  Write& write = run->writes[run->count % kKept];
  if (run->count++ >= kKept) {
    run->least = std::min(run->least, write.value);
    run->most = std::max(run->most, write.value);
    filter_.resize(kFilterWords);
    const auto [at, bits] = filter_bits(event.address, write.value);
    filter_[at] |= bits;
  }
  write = {index, placed.position, sized(event.written, event.size), event.tag};
}

std::pair<std::size_t, Word> Past::filter_bits(Addr address, Word value) const {
  const std::uint64_t hash = IdTable::mix(IdTable::mix(IdTable::mix(address) + value));
  return {hash % filter_.size(),
          Word{1} << (hash >> 58) | Word{1} << (hash >> 52 & 63) | Word{1} << (hash >> 46 & 63)};
}

std::vector<Placed> Past::relics(std::span<const Placed> events) {
  if (words_.empty()) return {};
  ++asked_;
  std::vector<std::pair<const Run*, const Write*>> found;
  const auto ask = [&](Addr word) {
    const auto kept = words_.find(word);
    if (kept == words_.end() || std::exchange(kept->second.asked, asked_) == asked_) return;
    for (const Run& run : kept->second.runs) {
      for (const Write& write :
           std::span(run.writes).first(std::min<std::uint64_t>(run.count, kKept))) {
        found.emplace_back(&run, &write);
      }
    }
  };
  for (const Placed& placed : events) {
    if (!placed.event.reads()) continue;
    const auto [first, last] = words_of(placed.event);
    ask(first);
    if (last != first) ask(last);
  }
  const auto index_of = [](const auto& one) { return one.second->index; };
  std::ranges::sort(found, {}, index_of);
  const auto is_same = [&](const auto& one, const auto& other) {
    return index_of(one) == index_of(other);
  };
  found.erase(std::unique(found.begin(), found.end(), is_same), found.end());
  std::vector<Placed> relics;
  relics.reserve(found.size());
  for (const auto& [run, write] : found) {
    relics.push_back({{.kind = run->is_init ? EventKind::init : EventKind::store,
                       .size = run->size,
                       .core = run->core,
                       .is_scattered = run->is_scattered,
                       .address = run->address,
                       .written = write->value,
                       .tag = write->tag},
                      write->position});
  }
  return relics;
}

bool Past::has_written(Addr address, unsigned size) const {
  const auto word = words_.find(address / 8);
  return word != words_.end() && std::ranges::any_of(word->second.runs, [&](const Run& run) {
           return address - run.address < std::max<unsigned>(run.size, 1) ||
                  run.address - address < size;
         });
}

void Past::set_initial_byte(Addr address, std::uint8_t value) {
  initial_words_[address / 8][address % 8] = value;
}

std::optional<std::uint8_t> Past::initial_byte(Addr address) const {
  const auto word = initial_words_.find(address / 8);
  return word != initial_words_.end() ? word->second[address % 8] : std::nullopt;
}

bool Past::may_explain(const Event& read) const {
  const Word value = sized(read.read, read.size);
  const auto explains = [&](const Run& run) {
    // A core's later write of the same bytes hides an earlier one from it.
    if (run.count <= kKept || (run.core == read.core && !run.is_init)) return false;
    if (run.size == 0 && read.size == 0 && run.address != read.address) return false;
    const bool is_whole = run.address == read.address && run.size == read.size &&
                          !run.is_scattered && !read.is_scattered &&
                          (run.size == 0 || run.address % run.size == 0);
    if (!is_whole) {
      const auto end = [](Addr address, unsigned size) { return address + (size == 0 ? 8 : size); };
      return run.address < end(read.address, read.size) &&
             read.address < end(run.address, run.size);
    }
    const auto [at, bits] = filter_bits(read.address, value);
    return value >= run.least && value <= run.most && (filter_[at] & bits) == bits;
  };
  return std::ranges::any_of(words_of(read), [&](Addr word) {
    const auto kept = words_.find(word);
    if (kept == words_.end()) return false;
    const std::vector<Run>& runs = kept->second.runs;
    // Where other sizes write these bytes too, a read may take a part of any old value.
    const bool is_mixed = read.size != 0 && std::ranges::any_of(runs, [&](const Run& run) {
                            return !run.is_init && run.size != read.size;
                          });
    return std::ranges::any_of(runs, [&](const Run& run) {
      return explains(run) || (is_mixed && run.count > kKept && run.core != read.core);
    });
  });
}

}  // namespace i2e::black_box
