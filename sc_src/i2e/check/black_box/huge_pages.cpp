#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>

#include "i2e/check/black_box/black_box.h"

namespace i2e {

void use_huge_pages() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  constexpr std::size_t kSpan = 12 * kHugePage;
  constexpr int kMostFromHeap = 32 << 20;
  if (mallopt(M_MMAP_THRESHOLD, kMostFromHeap) == 0) return;
  mallopt(M_TRIM_THRESHOLD, 2 * kMostFromHeap);
  // Grows the heap, marks the new part, and keeps what lies before its first huge page out of use.
  static void* padding = [] {
    auto* block = static_cast<char*>(std::malloc(kSpan + kHugePage));
    if (block == nullptr) return static_cast<void*>(nullptr);
    const std::size_t gap = kHugePage - reinterpret_cast<std::uintptr_t>(block) % kHugePage;
    madvise(block + gap, kSpan, MADV_HUGEPAGE);
    return std::realloc(block, gap);
  }();
  static_cast<void>(padding);
#endif
}

}  // namespace i2e
