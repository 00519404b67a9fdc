#pragma once

#include <string>

#include "i2e/cli/command_line.h"
#include "i2e/regression/litmus_files.h"
#include "i2e/regression/worker_pool.h"
#include "i2e/stress/design/setup.h"

namespace i2e {

// The options that all commands over many cases share, and the running, storing and printing that
// they choose.
class Batch {
 public:
  void declare(Options& options);
  void declare_storage(Options& options);
  Status run(const Plan& plan) const;

  // Fits the plan to a design, for programs of up to so many cores. Throws InputError.
  void adapt(Plan& plan, const Setup& setup, unsigned cores);

  Shard shard() const;
  // Of the host, that the command may keep busy.
  unsigned processors() const;
  // Empty if results are not stored.
  const std::string& folder() const { return folder_; }
  bool lists_states() const { return json_ || brief_ || !folder_.empty(); }

  bool prints_bins = false;

 private:
  void claim_folder(const RunHeader& header) const;

  unsigned workers_ = 0;  // as many as the host has room for
  unsigned threads_of_a_case_ = 1;
  bool brief_ = false;
  bool json_ = false;
  std::string shard_ = "0/1";
  std::string folder_;
  bool dry_run_ = false;
};

}  // namespace i2e
