#include "i2e/base/ordering_text.h"

namespace i2e {

std::string ordering_text(Ordering ordering) {
  if (ordering.tso) return "tso";
  if (ordering.is_annotated())
    return std::string(ordering.acquire ? "aq" : "") + (ordering.release ? "rl" : "");
  const auto letters = [](unsigned set) {
    std::string text;
    for (unsigned n = 0; n < 4; ++n) {
      if ((set >> (3 - n) & 1) != 0) text += "iorw"[n];
    }
    return text.empty() ? "0" : text;
  };
  return letters(ordering.pred) + ',' + letters(ordering.succ);
}

}  // namespace i2e
