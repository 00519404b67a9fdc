#include "i2e/regression/worker_pool.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <deque>
#include <system_error>
#include <thread>
#include <vector>

namespace i2e {
namespace {

// A worker always has its next job at hand, so it never waits for the caller.
constexpr std::size_t kJobsAhead = 2;
// A scheduler that ends a job signals its processes one by one. A worker that it reaches first has
// not crashed, so the caller waits this long for its own signal.
constexpr std::chrono::milliseconds kGraceAfterKill(500);

struct Reply {
  std::uint64_t size;
  bool threw;
};

bool send_all(int socket, const void* data, std::size_t size) {
  for (const char* at = static_cast<const char*>(data); size > 0;) {
    const ssize_t sent = send(socket, at, size, MSG_NOSIGNAL);
    if (sent < 0 && errno == EINTR) continue;
    if (sent <= 0) return false;
    at += sent;
    size -= sent;
  }
  return true;
}

bool receive_all(int socket, void* data, std::size_t size) {
  for (char* at = static_cast<char*>(data); size > 0;) {
    const ssize_t received = recv(socket, at, size, 0);
    if (received < 0 && errno == EINTR) continue;
    if (received <= 0) return false;
    at += received;
    size -= received;
  }
  return true;
}

[[noreturn]] void serve_jobs(int socket, const Jobs& jobs) {
  for (std::uint64_t job = 0; receive_all(socket, &job, sizeof job);) {
    std::string result;
    Reply reply = {};
    try {
      result = jobs.work(job);
    } catch (const std::exception& error) {
      result = error.what();
      reply.threw = true;
    }
    reply.size = result.size();
    const bool sent =
        send_all(socket, &reply, sizeof reply) && send_all(socket, result.data(), result.size());
    // After an exception nothing says what state the simulator is in.
    if (!sent || reply.threw || jobs.fresh_workers) break;
  }
  _exit(0);
}

class Pool {
 public:
  explicit Pool(const Jobs& jobs) : jobs_(jobs) {
    workers_.resize(std::min<std::uint64_t>(std::max(jobs.workers, 1U), jobs.count));
  }
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool() {
    for (Worker& worker : workers_) stop(worker);
  }

  void run() {
    while (finished_ < jobs_.count) {
      hand_out();
      if (!collect()) return;
    }
  }

 private:
  struct Worker {
    pid_t pid = -1;
    int socket = -1;
    std::deque<std::uint64_t> jobs;
  };

  void start(Worker& worker) {
    std::array<int, 2> ends = {};
    const pid_t parent = getpid();
    std::fflush(nullptr);
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0 ||
        (worker.pid = fork()) < 0) {
      throw std::system_error(errno, std::generic_category(), "cannot start a worker");
    }
    if (worker.pid == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      if (getppid() != parent) _exit(0);
      close(ends[0]);
      serve_jobs(ends[1], jobs_);
    }
    close(ends[1]);
    worker.socket = ends[0];
    for (const std::uint64_t job : worker.jobs) send_all(worker.socket, &job, sizeof job);
  }

  // Returns its wait status.
  static int stop(Worker& worker) {
    if (worker.pid < 0) return 0;
    close(worker.socket);
    kill(worker.pid, SIGKILL);
    int status = 0;
    while (waitpid(worker.pid, &status, 0) < 0 && errno == EINTR) {
    }
    worker.pid = worker.socket = -1;
    return status;
  }

  static std::string describe_death(int status) {
    if (!WIFSIGNALED(status))
      return fmt::format("the simulator ended with exit code {}", WEXITSTATUS(status));
    const int signal = WTERMSIG(status);
    if (signal == SIGKILL || signal == SIGTERM || signal == SIGINT || signal == SIGHUP) {
      std::this_thread::sleep_for(kGraceAfterKill);
    }
    return fmt::format("the simulator ended with signal {} ({})", signal, strsignal(signal));
  }

  void hand_out() {
    // Near the end, a job queued behind a long one would leave another worker idle.
    const std::size_t ahead = jobs_.count - unassigned_ > 8 * workers_.size() ? kJobsAhead : 1;
    for (Worker& worker : workers_) {
      while ((worker.jobs.size() < ahead || unassigned_ % jobs_.together != 0) &&
             unassigned_ < jobs_.count) {
        worker.jobs.push_back(unassigned_++);
        if (worker.pid >= 0) send_all(worker.socket, &worker.jobs.back(), sizeof unassigned_);
      }
      if (worker.pid < 0 && !worker.jobs.empty()) start(worker);
    }
  }

  // This and the next return false once the caller wants no more.
  bool collect() {
    std::vector<pollfd> waits;
    waits.reserve(workers_.size());
    for (const Worker& worker : workers_) {
      waits.push_back({worker.jobs.empty() ? -1 : worker.socket, POLLIN, 0});
    }
    constexpr int kTickMilliseconds = 200;
    if (jobs_.tick && !jobs_.tick()) return false;
    if (poll(waits.data(), waits.size(), kTickMilliseconds) < 0) return true;
    for (std::size_t index = 0; index < waits.size(); ++index) {
      if (waits[index].revents != 0 && !receive(workers_[index])) return false;
    }
    return true;
  }

  bool receive(Worker& worker) {
    const std::uint64_t job = worker.jobs.front();
    worker.jobs.pop_front();
    Reply reply = {};
    std::string result;
    bool whole = receive_all(worker.socket, &reply, sizeof reply);
    if (whole) {
      result.resize(reply.size);
      whole = receive_all(worker.socket, result.data(), result.size());
    }
    if (!whole || reply.threw) {
      const int status = stop(worker);
      result = jobs_.crashed(job, whole ? result : describe_death(status));
    }
    if (jobs_.fresh_workers) stop(worker);
    ++finished_;
    return jobs_.done(job, result);
  }

  const Jobs& jobs_;
  std::vector<Worker> workers_;
  std::uint64_t finished_ = 0;
  std::uint64_t unassigned_ = 0;
};

}  // namespace

void run_in_workers(const Jobs& jobs) { Pool(jobs).run(); }

std::string run_in_child(const std::function<void()>& work) {
  std::string error;
  run_in_workers(
      {.count = 1,
       .work = [&work](std::uint64_t) { return work(), std::string(); },
       .crashed = [](std::uint64_t, const std::string& how) { return how; },
       .done = [&error](std::uint64_t, const std::string& how) { return (error = how).empty(); }});
  return error;
}

}  // namespace i2e
