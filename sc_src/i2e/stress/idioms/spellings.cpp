// Loads and stores through the floating-point and vector registers, and in 16 bits.

#include "i2e/stress/idioms/idioms.h"

namespace i2e::stress::idioms {
namespace {

class Spellings final : public Idiom {
 public:
  unsigned plan(Draft& draft, const Aim& aim) override {
    const auto share = [&](Feature feature, std::string_view bin, unsigned percent) {
      return draft.takes(feature, aim.bin.starts_with(bin), percent) ? draft.random.pick({15U, 40U})
                                                                     : 0;
    };
    float_percent_ =
        share(draft.has(Feature::double_float) ? Feature::double_float : Feature::single_float,
              "kind/float", 25);
    vector_percent_ = share(Feature::vector, "kind/vector", 30);
    compressed_percent_ = share(Feature::compressed, "kind/compressed", 20);
    draft.mix.wants_neighbours |= vector_percent_ != 0;
    return 0;
  }

  void dress(Draft& draft, Action& access) override {
    Random& random = draft.random;
    if (access.type > Action::store || float_percent_ + vector_percent_ + compressed_percent_ == 0)
      return;
    const unsigned size = draft.size_of(access);
    // Zicclsm promises misaligned elements too.
    if (random.percent(vector_percent_)) return make_vector(draft, access, size);
    if (size < 4) return;
    if (random.percent(float_percent_) &&
        draft.has(size == 4 ? Feature::single_float : Feature::double_float)) {
      access.spelling = Spelling::floating;
    } else if (random.percent(compressed_percent_)) {
      access.spelling = Spelling::compressed;
    }
    if (access.spelling != Spelling::plain) access.is_unsigned = false;
  }

 private:
  static void make_vector(Draft& draft, Action& access, unsigned size) {
    Random& random = draft.random;
    const unsigned stride = random.one_in(3) ? size * random.between(2, 3) : size;
    const unsigned room =
        draft.room_from(access.cell, access.offset + (kMostElements - 1) * stride + size);
    const unsigned most = 1 + (room - access.offset - size) / stride;
    if (most < 2) return;
    access.elements = random.between(2, most);
    access.spelling = stride == size ? Spelling::vector : Spelling::strided_vector;
    access.stride = stride == size ? 0 : stride;
  }

  unsigned float_percent_ = 0;
  unsigned vector_percent_ = 0;
  unsigned compressed_percent_ = 0;
};

}  // namespace

IdiomRow spellings() {
  return {.needs = Features::range(Feature::single_float, Feature::compressed),
          .owns = {"kind/float", "kind/vector", "kind/compressed"},
          .make = make_idiom<Spellings>};
}

}  // namespace i2e::stress::idioms
