#include "i2e/regression/slurm.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <optional>
#include <sstream>
#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/base/text.h"

namespace i2e {
namespace {

// How long an interrupted submission may still take to give the number of the job to cancel.
constexpr int kSubmissionMilliseconds = 15'000;
// How long cancelled tasks get to leave the queue; Slurm's KillWait is 30 s by default.
constexpr unsigned kLeavingSeconds = 40;

// It may not throw: the terminal may be gone, with the job yet to cancel.
void tell(const std::string& line) { std::fprintf(stderr, "%s\n", line.c_str()); }

// What shows that this machine belongs to a cluster, or "".
std::string sign_of_cluster() {
  for (const char* name : {"SLURM_CONF", "SLURM_CONF_SERVER"}) {
    const char* const value = std::getenv(name);
    if (value != nullptr && *value != '\0') return name;
  }
  for (const char* path : {"/etc/slurm/slurm.conf", "/etc/slurm-llnl/slurm.conf",
                           "/usr/local/etc/slurm.conf", "/run/slurm/conf/slurm.conf"}) {
    std::error_code ignored;
    if (std::filesystem::exists(std::filesystem::symlink_status(path, ignored))) return path;
  }
  return "";
}

// The last place where sbatch looks for a cluster is DNS. A name server that fails has not said no.
bool dns_knows_no_cluster(std::string_view errors) {
  const auto has = [&](std::string_view text) { return errors.find(text) != errors.npos; };
  return has("DNS SRV lookup failed") && !has("lookup failure") && !has("server error");
}

// While it lives, the signals that end a program wait, and make `descriptor` readable.
class HeldSignals {
 public:
  HeldSignals() {
    sigset_t held;
    sigemptyset(&held);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
      struct sigaction action = {};
      sigaction(signal, nullptr, &action);
      if (action.sa_handler != SIG_IGN) sigaddset(&held, signal);  // as under nohup
    }
    sigprocmask(SIG_BLOCK, &held, &before_);
    descriptor_ = signalfd(-1, &held, SFD_CLOEXEC);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals() {
    close(descriptor_);
    release();
  }

  int descriptor() const { return descriptor_; }
  int take() const {
    signalfd_siginfo info = {};
    return read(descriptor_, &info, sizeof info) < 0 ? 0 : static_cast<int>(info.ssi_signo);
  }
  void release() const { sigprocmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
  int descriptor_;
};

struct Job {
  std::string number;
  std::string cluster;  // if it is not the default one
};

// "12" or "12;cluster", on a whole line among whatever a site's wrapper prints.
std::optional<Job> find_job(const std::string& output) {
  std::istringstream lines(output);
  for (std::string line; std::getline(lines, line) && !lines.eof();) {
    const std::size_t semicolon = std::min(line.find(';'), line.size());
    const std::string number = line.substr(0, semicolon);
    if (number.empty() || !std::ranges::all_of(number, is_digit)) continue;
    return Job{number, line.substr(std::min(semicolon + 1, line.size()))};
  }
  return std::nullopt;
}

// One run of sbatch. It has a process group of its own, so that Ctrl-C cannot end it between
// submitting the job and printing its number.
class Submission {
 public:
  Submission(const std::vector<std::string>& command, const HeldSignals& signals)
      : signals_(signals) {
    std::vector<char*> words(command.size() + 1);
    std::ranges::transform(command, words.begin(),
                           [](const std::string& word) { return const_cast<char*>(word.c_str()); });
    std::array<int, 2> out{};
    std::array<int, 2> err{};
    if (pipe2(out.data(), O_CLOEXEC) != 0 || pipe2(err.data(), O_CLOEXEC) != 0 ||
        (child_ = fork()) < 0) {
      throw InputError(std::string("cannot start sbatch: ") + std::strerror(errno));
    }
    if (child_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGTERM);
      setpgid(0, 0);
      signals.release();
      dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
      dup2(out[1], STDOUT_FILENO);
      dup2(err[1], STDERR_FILENO);
      execvp(words[0], words.data());
      _exit(127);
    }
    close(out[1]);
    close(err[1]);
    watched_ = {{{out[0], POLLIN}, {err[0], POLLIN}, {signals.descriptor(), POLLIN}}};
  }

  // Until sbatch ends, or a signal has come and the job is known. Returns sbatch's wait status.
  int wait() {
    while (is_running() && !(signal != 0 && job)) {
      const int ready =
          poll(watched_.data(), watched_.size(), signal == 0 ? -1 : kSubmissionMilliseconds);
      if (ready == 0) break;
      if (ready < 0) continue;
      if (watched_[2].revents != 0) {
        signal = signals_.take();
        watched_[2].fd = -1;
      }
      read_from(watched_[0], output_);
      read_from(watched_[1], errors);
      if (!job && (job = find_job(output_)))
        tell("Submitted Slurm job " + job->number + "; waiting");
    }
    if (is_running()) kill(-child_, SIGKILL);
    int status = 0;
    while (waitpid(child_, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
  }

  std::optional<Job> job;
  std::string errors;
  int signal = 0;  // that interrupted the wait

 private:
  bool is_running() const { return watched_[0].fd >= 0 || watched_[1].fd >= 0; }

  static void read_from(pollfd& pipe, std::string& text) {
    if (pipe.revents == 0) return;
    std::array<char, 4096> chunk;
    const ssize_t count = read(pipe.fd, chunk.data(), chunk.size());
    if (count > 0) {
      text.append(chunk.data(), count);
    } else {
      close(std::exchange(pipe.fd, -1));
    }
  }

  const HeldSignals& signals_;
  pid_t child_ = -1;
  std::array<pollfd, 3> watched_{};
  std::string output_;
};

Finished run_on_cluster(const Job& job, std::vector<std::string> command) {
  if (!job.cluster.empty()) command.push_back("--clusters=" + job.cluster);
  return run_process(command);
}

// Tasks that are still ending hold their shards, which a new run would be refused.
void await_leaving(const Job& job) {
  for (unsigned second = 0; second < kLeavingSeconds; ++second) {
    const Finished queue =
        run_on_cluster(job, {"squeue", "--noheader", "--format=%F", "--jobs=" + job.number});
    if (!queue.output.contains(job.number + "\n")) return;
    sleep(1);
  }
}

}  // namespace

bool run_slurm_job(const std::vector<std::string>& arguments) {
  const std::string sign = sign_of_cluster();
  if (!is_on_path("sbatch")) {
    if (sign.empty()) return false;
    throw InputError(sign + " names a Slurm cluster, but sbatch is not on the PATH");
  }
  std::vector<std::string> command = {"sbatch", "--parsable", "--wait"};
  command.append_range(arguments);
  const HeldSignals signals;
  Submission sbatch(command, signals);
  const int status = sbatch.wait();

  if (sbatch.signal != 0) {
    if (!sbatch.job) {
      tell("Interrupted before sbatch gave a job's number; squeue shows whether there is a job");
    } else if (const Finished done = run_on_cluster(*sbatch.job, {"scancel", sbatch.job->number});
               done.code != 0) {
      tell(fmt::format("{}Slurm job {} could not be cancelled; cancel it with scancel", done.errors,
                       sbatch.job->number));
    } else {
      tell("Cancelled Slurm job " + sbatch.job->number + ". The same command resumes the run.");
      signals.release();
      await_leaving(*sbatch.job);
    }
    signals.release();
    std::raise(sbatch.signal);
  }
  // With --wait the status is that of the worst task, so only a number shows that there was a job.
  if (sbatch.job || status == 0) return true;
  if (sign.empty() && dns_knows_no_cluster(sbatch.errors)) return false;
  throw InputError(fmt::format("{}Slurm did not take the job", sbatch.errors));
}

}  // namespace i2e
