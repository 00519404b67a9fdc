#pragma once

#include <bit>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "i2e/base/ordering.h"
#include "i2e/base/types.h"

namespace i2e {

// Something that a random program may use.
enum class Feature : std::uint8_t {
  byte,
  half,
  word,
  doubleword,
  overlap,  // accesses of several sizes to the same bytes
  shared_lines,
  aliasing_sets,
  fence_w_w,  // these nine: by predecessor set, then successor set, as `fence` encodes them
  fence_w_r,
  fence_w_rw,
  fence_r_w,
  fence_r_r,
  fence_r_rw,
  fence_rw_w,
  fence_rw_r,
  fence_rw_rw,
  fence_tso,
  acquire,  // these two: on atomics
  release,
  load_acquire,
  store_release,
  amoswap,  // these ten: in the order of Op
  amoadd,
  amoand,
  amoor,
  amoxor,
  amomin,
  amomax,
  amominu,
  amomaxu,
  amocas,
  narrow_amo,  // of one or two bytes
  lr_sc,
  aba,  // between an LR and its SC, another core may write the value that the LR read
  locks,
  address_dependency,
  data_dependency,
  control_dependency,
  repeats,  // many writes of the same value, which leave a judge unsure of what a load read
  load_after_atomic,  // these two: with no full fence in between
  atomic_after_store,
  evictions,
  streams,
  sharing,
  bursts,
  retries,  // of an LR and its SC
  polling,
  lone_stores,  // that another core waits for, with no fence after them
  late_operands,
  wrong_paths,
  misaligned,  // from here on, only a real core can tell
  block_zero,
  block_clean,  // and flush
  block_invalidate,
  prefetch,
  single_float,
  double_float,
  vector,
  compressed,
  uncached,
  paging,
  synonyms,
  remaps,
  traps,
  interrupts,
  changed_code,
  bus_rules,  // no stimulus: whether a breach of them is a finding
};

// What a Setup offers to the generator, less what the user leaves out.
class Features {
 public:
  constexpr Features() = default;
  constexpr Features(std::initializer_list<Feature> features) {
    for (const Feature feature : features) bits_ |= bit(feature);
  }
  // Both ends included.
  static constexpr Features range(Feature first, Feature last) {
    return Features(2 * bit(last) - bit(first));
  }
  // One feature, or a group such as "amo". Throws InputError, which lists the names.
  static Features named(std::string_view name);

  constexpr bool has(Feature feature) const { return (bits_ & bit(feature)) != 0; }
  constexpr bool empty() const { return bits_ == 0; }
  constexpr unsigned size() const {
    return std::popcount(static_cast<Word>(bits_)) + std::popcount(static_cast<Word>(bits_ >> 64));
  }
  constexpr Features operator|(Features other) const { return Features(bits_ | other.bits_); }
  constexpr Features operator&(Features other) const { return Features(bits_ & other.bits_); }
  constexpr Features operator-(Features other) const { return Features(bits_ & ~other.bits_); }
  bool operator==(const Features&) const = default;

  std::vector<Feature> all() const;
  std::vector<Ordering> fences() const;
  // In bytes, ascending.
  std::vector<std::uint8_t> sizes() const;
  // The names, separated by commas.
  std::string to_string() const;

 private:
  using Bits = __uint128_t;

  constexpr explicit Features(Bits bits) : bits_(bits) {}
  static constexpr Bits bit(Feature feature) { return Bits{1} << static_cast<unsigned>(feature); }

  Bits bits_ = 0;
};

// What programs go without: some features altogether, and others only in combination.
struct Omissions {
  Features features;
  // Each program lacks all features of one part of each.
  std::vector<std::vector<Features>> combinations;

  // As "amo,aq+lr-sc/amo": a comma is between omissions, `+` between parts, and `/` within one.
  // Throws InputError.
  void add(const std::string& text);
  bool are_kept_by(Features used) const;
};

constexpr Feature operator+(Feature first, unsigned steps) {
  return static_cast<Feature>(static_cast<unsigned>(first) + steps);
}

// Of a fence that orders reads or writes on both sides.
constexpr Feature fence_feature(Ordering fence) {
  if (fence.tso) return Feature::fence_tso;
  return Feature::fence_w_w +
         (3 * ((fence.pred & Ordering::kRW) - 1) + (fence.succ & Ordering::kRW) - 1);
}

// Whether the fence keeps an access in the set `earlier` before one in the set `later`.
constexpr bool fence_orders(Ordering fence, std::uint8_t earlier, std::uint8_t later) {
  const bool is_store_load = earlier == Ordering::kW && later == Ordering::kR;
  return (fence.pred & earlier) != 0 && (fence.succ & later) != 0 && !(fence.tso && is_store_load);
}

inline constexpr Features kAmoOps = Features::range(Feature::amoswap, Feature::amocas);
inline constexpr Features kAmos = kAmoOps | Features{Feature::narrow_amo};
inline constexpr Features kFences = Features::range(Feature::fence_w_w, Feature::fence_tso);
inline constexpr Features kAnnotations = Features::range(Feature::acquire, Feature::store_release);
inline constexpr Features kDependencies =
    Features::range(Feature::address_dependency, Feature::control_dependency);
inline constexpr Features kSequences = {Feature::load_after_atomic, Feature::atomic_after_store};
inline constexpr Features kSizes = Features::range(Feature::byte, Feature::doubleword);

// Those that a seed settles for all its programs.
inline constexpr Features kOfTheLayout =
    kSizes | Features{Feature::shared_lines, Feature::aliasing_sets, Feature::bus_rules};
inline constexpr Features kLoops = {Feature::locks, Feature::retries, Feature::polling,
                                    Feature::lone_stores};
inline constexpr Features kPaging = Features::range(Feature::paging, Feature::remaps);
inline constexpr Features kBlockOperations =
    Features::range(Feature::block_zero, Feature::prefetch);
inline constexpr Features kOfRealCores =
    Features::range(Feature::misaligned, Feature::changed_code);

// What a design with the paper's instruction set runs: one size a location, Commit and Reconcile.
inline constexpr Features kBasicFeatures =
    Features{Feature::word,          Feature::doubleword, Feature::shared_lines,
             Feature::aliasing_sets, Feature::fence_w_w,  Feature::fence_r_r} |
    Features::range(Feature::amoswap, Feature::amomaxu) |
    Features::range(Feature::lr_sc, Feature::atomic_after_store);

// The same with every size and every atomic.
inline constexpr Features kPlatformFeatures =
    kBasicFeatures | kSizes | kAmos | Features{Feature::overlap} |
    Features::range(Feature::evictions, Feature::wrong_paths);

}  // namespace i2e
