#pragma once

#include <malloc.h>

// Those in use.
inline double heap_megabytes() {
#if __GLIBC_PREREQ(2, 33)
  const auto heap = mallinfo2();
#else
  const auto heap = mallinfo();
#endif
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1e6;
}
