#pragma once

#include <deque>
#include <list>
#include <optional>
#include <vector>

#include "block/address_map.h"
#include "i2e/platform/memory_bridge.h"

namespace i2e {

// A memory on a bus that knows only reads, writes and perhaps exclusive pairs and AMOs, none wider
// than a word. It turns each request into such transfers, at addresses that the memory has.
class BusMemory : public MemoryBridge {
 public:
  struct Bus {
    AddressRanges ranges;
    unsigned word_bytes = 8;
    bool has_exclusives = false;
    bool has_amos = false;  // of one word, but for compare-and-swap
  };

  bool reports_performs() const final { return false; }
  std::string history(std::optional<Addr> address) const final;
  std::string lost_request() const final;

 protected:
  using MemoryBridge::MemoryBridge;

  virtual void start_bus() = 0;
  // Queues a load, a store, an AMO, or an LR or SC as an exclusive access. It must not end within
  // this call.
  virtual void transfer(const Request& request) = 0;
  // Whether the block has all of a transfer that it has not answered.
  virtual bool has_taken(const Request& /*transfer*/) const { return true; }
  bool is_waiting() const { return !jobs_.empty(); }
  void transferred(const Response& response);
  // The bus has answered with an error.
  void refused(const Request& request, const std::string& status);

  Bus bus_;

 private:
  // A bus promises nothing across words. So a request that is wider than the bus uses its first
  // word alone, while the others are 0 and nothing else touches them. After that, its doubleword
  // takes one request at a time.
  struct Cell {
    Addr place = 0;
    Extent::Lanes upper = 0;  // beyond the first word of some request
    Extent::Lanes used = 0;   // in the first word of one, or not always 0
    unsigned active = 0;

    bool is_wide() const { return (upper & used) != 0; }
  };

  struct Job {
    Request request;
    Cell* cell;
    bool is_active = false;
    unsigned words = 1;
    unsigned word = 0;  // of the transfer that is under way
    bool writes = false;
    Request transfer;
    Word read = 0;
    Word written = 0;
    unsigned attempts = 0;
    Ticks sent = 0;  // its transfer
  };
  using Jobs = std::list<Job>;

  struct Past {
    Ticks tick;
    Addr address;
    Request transfer;
    Response response;
  };

  void start_run() final;
  void issue(const Request& request) final;

  // The bytes of its first transfer.
  Extent first_word_of(const Request& request) const {
    return {request.bytes().doubleword() + request.bytes().offset(),
            std::min<unsigned>(request.size, bus_.word_bytes)};
  }
  bool is_one_transfer(const Request& amo) const;
  void refuse_what_it_lacks(const Program& program) const;
  bool evades_monitor(const Job& job, CoreId core) const;
  bool may_succeed(const Request& sc);
  void start_jobs();
  void start_transfer(Job& job);
  void end_reading(Jobs::iterator job);
  void retry(Job& job);
  void finish(Jobs::iterator job, bool failed);
  Jobs::iterator job_of(const Response& response);

  std::vector<Cell> cells_;                           // by doubleword
  Jobs jobs_;                                         // oldest first
  std::vector<std::optional<Request>> reservations_;  // by core, the LR of its last exclusive read
  std::vector<Past> past_;
  bool sends_amos_ = false;  // in this run
};

}  // namespace i2e
