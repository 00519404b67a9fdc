#pragma once

#include <optional>
#include <span>
#include <vector>

#include "i2e/target/image/image.h"
#include "i2e/target/image/layout.h"

namespace i2e::target {

// A trial of a program. All in one image have the same number of threads.
struct Task {
  const Layout* layout;
  Trial trial;
};

// The serial number of a thread's record of a task. Those below say that the threads have started.
constexpr std::uint64_t serial_of(std::size_t task, unsigned thread, unsigned threads) {
  return (task + 1) * threads + thread;
}

// The hart that thread 0 runs on; the others follow.
unsigned first_hart(const Target& target, const Task& first);

// The name of a task's labels.
std::string site_name(std::size_t task);

// Nothing if it does not fit the RAM or the range of a jump. Without `races`, it does all but run
// the programs, which tells a slow target from one that hangs. Throws InputError.
std::optional<Image> build_image(const Target& target, std::span<const Task> tasks,
                                 bool races = true);

// For each thread, the words of a row that matter.
using Sighting = std::vector<std::vector<std::optional<Word>>>;

// The assembly of a program that needs no i2e. It repeats the task, and says FAIL as soon as one
// round has these rows, or else PASS. Without rows it can only hang. Empty if it does not fit.
std::string build_reproducer(const Target& target, const Task& task, const Sighting& sighting);

}  // namespace i2e::target
