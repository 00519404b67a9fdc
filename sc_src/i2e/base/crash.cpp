#include "i2e/base/crash.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <span>
#include <string_view>

namespace i2e {
namespace {

constexpr std::array kCrashes = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};

void announce(int signal) {
  constexpr std::string_view kText =
      "i2e: i2e itself has crashed. That is a bug of i2e, and says nothing of your design or its "
      "log.\n";
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, kText.data(), kText.size());
  std::raise(signal);
}

bool is_foreign(void* code) {
  constexpr std::array kKnown = {"/libc.",      "/libc-",      "/libstdc++", "/libgcc",
                                 "/libpthread", "/libsystemc", "/libfmt"};
  Dl_info own, found;
  if (dladdr(reinterpret_cast<void*>(&is_foreign), &own) == 0 || dladdr(code, &found) == 0)
    return true;
  const std::string_view file = found.dli_fname;
  return found.dli_fbase != own.dli_fbase && file != program_invocation_name &&
         std::ranges::none_of(kKnown, [&](const char* name) { return file.contains(name); });
}

void leave_if_own(int signal) {
  std::array<void*, 64> calls;
  const int count = backtrace(calls.data(), calls.size());
  // The outermost call of a SystemC thread returns to nowhere.
  if (count > 3 && std::ranges::none_of(std::span(calls).first(count - 1), is_foreign))
    _exit(kOwnCrashCode);
  std::raise(signal);
}

void handle_crashes(void (*handler)(int), bool replaces_others) {
  // The crash may be that the stack is full.
  static std::array<char, 1 << 16> spare_stack;
  const stack_t stack = {.ss_sp = spare_stack.data(), .ss_size = spare_stack.size()};
  for (const int signal : kCrashes) {
    struct sigaction action = {};
    sigaction(signal, nullptr, &action);
    // A sanitizer has more to say.
    if (action.sa_handler != SIG_DFL && !replaces_others) continue;
    sigaltstack(&stack, nullptr);
    action.sa_handler = handler;
    action.sa_flags = SA_ONSTACK | SA_RESETHAND | SA_NODEFER;
    sigaction(signal, &action, nullptr);
  }
}

}  // namespace

void announce_crashes() { handle_crashes(announce, false); }

void tell_own_crashes_apart() {
  // The first call loads a library, which a handler must not.
  std::array<void*, 1> calls;
  backtrace(calls.data(), calls.size());
  handle_crashes(leave_if_own, true);
}

Finding own_crash(const std::string& how) {
  return {Status::undecided, "i2e-crash",
          "not decided: i2e itself crashed, which says nothing of the design: " + how};
}

}  // namespace i2e
