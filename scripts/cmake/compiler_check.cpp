// Compiles only with a compiler that can build i2e.
#include <version>

#if __cplusplus < 202302L || _GLIBCXX_RELEASE < 16
#error "i2e needs C++23 and the C++ library of GCC 16"
#endif

int main() {}
