// Usage: small_system IMAGE.bin SEED HARTS [BUG]. With no arguments it lists the bugs.

#include <algorithm>
#include <cstdio>
#include <deque>
#include <fstream>
#include <string>

#include "system/hart.h"

namespace small_system {
namespace {

Word dice = 0;

}  // namespace

Word draw(Word bound) {
  dice = dice * 6364136223846793005 + 1442695040888963407;
  return (dice >> 24) % bound;
}

}  // namespace small_system

int main(int argc, char** argv) {
  using namespace small_system;
  if (argc < 4) {
    for (std::size_t index = 1; index + 1 < kBugNames.size(); ++index) std::puts(kBugNames[index]);
    return 0;
  }
  const auto* const bug = std::ranges::find(kBugNames, std::string(argc > 4 ? argv[4] : "none"));
  if (bug == kBugNames.end()) return 2;
  planted = static_cast<Bug>(bug - kBugNames.begin());
  dice = std::stoull(argv[2]);
  const unsigned count = std::stoi(argv[3]);
  Caches caches(count);
  static Devices devices;
  std::ifstream(argv[1], std::ios::binary)
      .read(reinterpret_cast<char*>(caches.ram(kRamBase)), kRamSize);
  std::deque<Hart> harts;
  for (unsigned id = 0; id < count; ++id) harts.emplace_back(id, caches, devices);
  for (now = 1;; ++now) {
    for (Hart& hart : harts) hart.step();
  }
}
