#include "i2e/base/supervised.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <utility>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t kKeptErrors = 600;

double seconds_since(Clock::time_point then) {
  return std::chrono::duration<double>(Clock::now() - then).count();
}

[[noreturn]] void cannot_start(const std::string& name, int error) {
  throw InputError(fmt::format("cannot start {}: {}", name, std::strerror(error)));
}

struct Channel {
  explicit Channel(bool is_terminal = false) {
    if (is_terminal && open_terminal()) return;
    if (pipe2(ends.data(), O_CLOEXEC) != 0) cannot_start("a process", errno);
  }
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel() {
    close_end(0);
    close_end(1);
  }

  void close_end(unsigned end) {
    if (ends[end] >= 0) close(std::exchange(ends[end], -1));
  }

  bool open_terminal() {
    ends[0] = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    std::array<char, 64> name = {};
    if (ends[0] >= 0 && unlockpt(ends[0]) == 0 &&
        ptsname_r(ends[0], name.data(), name.size()) == 0) {
      ends[1] = open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC);
    }
    termios mode = {};
    if (tcgetattr(ends[1], &mode) != 0) return close_end(0), close_end(1), false;
    cfmakeraw(&mode);
    tcsetattr(ends[1], TCSANOW, &mode);
    return true;
  }

  std::array<int, 2> ends = {-1, -1};  // for reading, and for writing
};

int wait_for(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

class Child {
 public:
  explicit Child(const Supervised& job) : job_(job) {
    Channel failure, guarded;
    leader_ = fork();
    if (leader_ < 0) cannot_start(job.command[0], errno);
    if (leader_ == 0) {
      // Until the guard is there, nothing would end what the command starts.
      guarded.close_end(1);
      if (char go = 0; read(guarded.ends[0], &go, 1) != 1) _exit(127);
      become_command(failure.ends[1]);
    }
    setpgid(leader_, leader_);
    for (Channel* channel : {&output_, &errors_, &failure}) channel->close_end(1);
    guard_ = fork();
    if (guard_ == 0) become_guard();
    if (write(guarded.ends[1], "", 1) != 1) guarded.close_end(1);
    if (int error = 0; read(failure.ends[0], &error, sizeof error) > 0) {
      stop();
      cannot_start(job.command[0], error);
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() { stop(); }

  Ending follow() {
    while (!has_ended() && !ending_.timed_out) {
      // Once both streams are closed, the end is near.
      take_output(output_.ends[0] < 0 && errors_.ends[0] < 0 ? 1 : 20);
      ending_.timed_out = seconds_since(start_) > job_.seconds;
    }
    ending_.seconds = seconds_since(start_);
    ending_.last_quiet = seconds_since(progress_);
    const int status = stop();
    // A process that has left the group may write for ever.
    for (const auto stopped = Clock::now(); take_output(20) && seconds_since(stopped) < 1;) {
    }
    (WIFSIGNALED(status) ? ending_.signal : ending_.code) =
        WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status);
    return ending_;
  }

 private:
  [[noreturn]] void become_command(int failure) const {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(output_.ends[1], STDOUT_FILENO);
    dup2(errors_.ends[1], STDERR_FILENO);
    std::vector<char*> words(job_.command.size() + 1);
    std::ranges::transform(job_.command, words.begin(),
                           [](const std::string& word) { return const_cast<char*>(word.c_str()); });
    if (job_.folder.empty() || chdir(job_.folder.c_str()) == 0) execvp(words[0], words.data());
    const int error = errno;
    _exit(write(failure, &error, sizeof error) > 0 ? 127 : 126);
  }

  // The lifeline closes however this process ends, even by SIGKILL.
  [[noreturn]] void become_guard() {
    setpgid(0, 0);
    // Another thread's command has pipes here too, which must be able to close.
    constexpr int kMostOpen = 1024;
    for (int descriptor = 0; descriptor < kMostOpen; ++descriptor) {
      if (descriptor != lifeline_.ends[0]) close(descriptor);
    }
    lifeline_.close_end(1);
    for (char byte = 0; read(lifeline_.ends[0], &byte, 1) < 0 && errno == EINTR;) {
    }
    kill(-leader_, SIGKILL);
    std::error_code ignored;
    if (!job_.scratch.empty()) std::filesystem::remove_all(job_.scratch, ignored);
    _exit(0);
  }

  // It is not reaped yet, so its number still names its group.
  bool has_ended() const {
    siginfo_t info = {};
    return waitid(P_PID, leader_, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
  }

  // Returns the command's wait status.
  int stop() {
    if (leader_ < 0) return 0;
    kill(-leader_, SIGKILL);
    kill(leader_, SIGKILL);
    if (guard_ > 0 && kill(guard_, SIGKILL) == 0) wait_for(guard_);
    return wait_for(std::exchange(leader_, -1));
  }

  // Returns whether there may be more.
  bool take_output(int milliseconds) {
    std::array<pollfd, 2> waits = {{{output_.ends[0], POLLIN, 0}, {errors_.ends[0], POLLIN, 0}}};
    if (poll(waits.data(), waits.size(), milliseconds) <= 0) return false;
    for (const pollfd& wait : waits) {
      if (wait.revents == 0) continue;
      Channel& channel = wait.fd == output_.ends[0] ? output_ : errors_;
      std::array<char, 1 << 14> chunk;
      const ssize_t count = read(wait.fd, chunk.data(), chunk.size());
      if (count <= 0) {
        if (count == 0 || errno != EINTR) channel.close_end(0);
      } else if (&channel == &errors_) {
        std::string& kept = ending_.errors.append(chunk.data(), count);
        kept.erase(0, kept.size() - std::min(kept.size(), kKeptErrors));
      } else if (job_.on_output({chunk.data(), static_cast<std::size_t>(count)})) {
        if (has_progressed_)
          ending_.longest_quiet = std::max(ending_.longest_quiet, seconds_since(progress_));
        has_progressed_ = true;
        progress_ = Clock::now();
      }
    }
    if (output_.ends[0] < 0 && errors_.ends[0] < 0) return false;
    // A bench may write a byte at a time, and waking for each would cost more than it does.
    usleep(1000);
    return true;
  }

  const Supervised& job_;
  Channel output_{true};
  Channel errors_;
  Channel lifeline_;
  pid_t leader_ = -1;
  pid_t guard_ = -1;
  Clock::time_point start_ = Clock::now();
  Clock::time_point progress_ = start_;
  bool has_progressed_ = false;
  Ending ending_;
};

}  // namespace

Ending supervise(const Supervised& job) { return Child(job).follow(); }

}  // namespace i2e
