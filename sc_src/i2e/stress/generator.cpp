#include "i2e/stress/generator.h"

#include <algorithm>
#include <charconv>
#include <utility>

#include "i2e/base/input_error.h"

namespace i2e::stress {

unsigned number_in(std::string_view bin) {
  bin.remove_prefix(bin.rfind('-') + 1);
  unsigned number = 0;
  std::from_chars(bin.data(), bin.data() + bin.size(), number);
  return number;
}

Generator::Generator(const Offer& offer, std::span<const IdiomRow> rows) : offer_(offer) {
  if ((offer.features & kSizes).empty()) throw InputError("a program needs accesses of some size");
  for (const IdiomRow& row : rows) {
    if (row.needs.empty() || !(row.needs & offer.features).empty()) {
      members_.push_back({&row, row.make(offer)});
    } else {
      absent_.push_back({&row});
    }
  }
}

bool Generator::Member::owns(std::string_view bin) const {
  return std::ranges::any_of(row->owns,
                             [bin](std::string_view start) { return bin.starts_with(start); });
}

bool Generator::is_left_out(std::string_view bin) const {
  const auto is_owner = [bin](const Member& member) { return member.owns(bin); };
  return std::ranges::any_of(absent_, is_owner) && std::ranges::none_of(members_, is_owner);
}

Aim Generator::draw_aim(Random& random) const {
  if (open_bins_.empty() || random.one_in(2)) return {};
  const std::vector<std::string>& open = open_bins_[random.below(open_bins_.size())];
  return {open[random.below(open.size())], open};
}

Generated Generator::next(Random& random, unsigned cores, unsigned length) {
  const Aim aim = draw_aim(random);
  Draft draft(random, offer_, cores, length);
  for (const std::vector<Features>& parts : offer_.never_together) {
    if (std::ranges::none_of(parts,
                             [&](Features part) { return (part & draft.mix.features).empty(); }))
      draft.mix.features = draft.mix.features - random.pick(parts);
  }
  // Only a full fence can part an atomic from its neighbours.
  if ((offer_.features - draft.mix.features).has(Feature::fence_rw_rw) &&
      !(kSequences - draft.mix.features).empty())
    draft.mix.features =
        draft.mix.features - kAmos - Features{Feature::lr_sc, Feature::retries, Feature::locks};
  const Features offered = draft.mix.features;
  for (const Member& member : members_) {
    if (member.row->needs.empty() || !(member.row->needs & offered).empty())
      draft.enlist(*member.idiom, member.idiom->plan(draft, member.owns(aim.bin) ? aim : Aim()));
  }
  const Mix mix = draft.mix;
  length = draft.length();
  const Features unwanted = offered.has(Feature::fence_rw_rw) ? kSequences - offered : Features();
  return {fenced(std::move(draft).write(), unwanted), mix.wants_long_buffers, length,
          mix.most_rounds};
}

void Generator::count(const Program& program, std::span<const Retired> accesses) {
  for (const Member& member : members_) member.idiom->count(program, accesses);
}

void Generator::take_bins(Bins& bins) {
  for (const Member& member : members_) member.idiom->take_bins(bins);
}

void Generator::steer_by(const Bins& bins) {
  open_bins_.clear();
  std::string_view last_kind;
  for (const auto& [name, hits] : bins) {
    const std::string_view bin = name;
    const auto is_owner = [bin](const Member& member) { return member.owns(bin); };
    if (hits != 0 || std::ranges::none_of(members_, is_owner)) continue;
    const std::string_view kind = bin.substr(0, bin.find('/'));
    if (std::exchange(last_kind, kind) != kind) open_bins_.emplace_back();
    open_bins_.back().push_back(name);
  }
}

Script generate(Random& random, unsigned cores, unsigned length, Features features, Addr reach) {
  return Generator({.features = features,
                    .reach = reach,
                    .cores = cores,
                    .lacks_registers = !(features & kOfRealCores).empty()})
      .next(random, cores, length)
      .script;
}

Entries draw_entries(Random& random, std::span<const Buffer> buffers, Entries given,
                     bool wants_long) {
  for (std::size_t index = 0; index < buffers.size(); ++index) {
    const std::vector<unsigned>& choices = buffers[index].choices;
    const unsigned drawn =
        wants_long && !random.one_in(4) ? std::ranges::max(choices) : random.pick(choices);
    if (given[index] == 0) given[index] = drawn;
  }
  return given;
}

}  // namespace i2e::stress
