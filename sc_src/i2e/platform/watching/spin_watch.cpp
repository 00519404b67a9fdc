#include "i2e/platform/watching/spin_watch.h"

#include <fmt/format.h>

#include "i2e/platform/scheduling/block.h"

namespace i2e {
namespace {

constexpr unsigned kMostMisses = 256;

}  // namespace

void SpinWatch::start_run(const Program& program, const Doublewords& words) {
  program_ = &program;
  words_ = &words;
  cells_.assign(words.entries.size(), {});
}

void SpinWatch::sent(const Request& request) {
  const int index = words_->find(request.address);
  if (index < 0) return;
  Cell& cell = cells_[index];
  if (request.kind == Kind::amo) ++cell.amos_under_way;
  if (request.kind != Kind::store && request.kind != Kind::sc) return;
  cell.store = request;
  cell.is_standing = cell.stores_under_way++ == 0;
  cell.misses = 0;
}

std::optional<Finding> SpinWatch::answered(const Request& request, std::uint64_t number,
                                           const Response& response, std::uint64_t latest) {
  const int index = words_->find(request.address);
  if (index < 0) return std::nullopt;
  Cell& cell = cells_[index];
  if (request.kind == Kind::store || request.kind == Kind::sc) {
    --cell.stores_under_way;
    cell.answered_after = latest;
    cell.is_standing &= !response.failed;
    return std::nullopt;
  }
  // The AMO that replaces the value has read it, but may be slow to say so.
  const Extent stored = cell.store.bytes();
  const bool sees_it = !stored.covers(request.bytes()) ||
                       response.value == request.bytes().of(stored.placed(cell.store.data));
  if (request.kind == Kind::amo) {
    --cell.amos_under_way;
    cell.is_standing &= !sees_it;
  }
  const bool misses =
      cell.is_standing && cell.stores_under_way == 0 && number > cell.answered_after && !sees_it;
  if (!misses || ++cell.misses < kMostMisses || cell.amos_under_way != 0) return std::nullopt;
  return Finding{
      Status::failed, "livelock",
      fmt::format("hang: the {} never shows\n"
                  "  seen:    {} reads since it was answered, the last of them core {}'s of {}\n"
                  "  allowed: {}",
                  describe(cell.store, *program_), cell.misses, request.core,
                  program_->describe_value(response.value),
                  program_->describe_value(cell.store.data))};
}

}  // namespace i2e
