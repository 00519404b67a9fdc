#include <Vi2e_msi_cache.h>
#include <Vi2e_msi_directory.h>

#include <vector>

#include "rtl/adapters.h"
#include "rtl/memory_pins.h"
#include "rtl/msi_log.h"
#include "rtl/msi_protocol.h"

namespace i2e {
namespace {

// The network between the caches and the directory, which keeps no order, and the arbiters. What
// must wait for a set of a cache or of the directory takes its turn, so nothing starves.
class RtlMsi final : public CcmLogic {
 public:
  RtlMsi(RtlSimulator& simulator, unsigned ports, Coverage& coverage)
      : caches_(simulator, "cache", ports),
        directory_(simulator, "directory"),
        coverage_(coverage),
        arbiters_(ports) {
    for (unsigned port = 0; port < ports; ++port) caches_[port]->core_i = port;
  }

  void reset(const Program& program, unsigned /*ports*/, unsigned capacity) override {
    caches_.reset(capacity);
    log_.start(program);
    for (const Slot port : each(std::exchange(arbiters_in_use_, 0))) {
      for (std::vector<Slot>& queue : arbiters_[port].queues) queue.clear();
    }
    for (std::vector<Packet>& queue : turned_away_) queue.clear();
    packets_.clear();
    free_packets_.clear();
    load_memory(directory_, program, [this](const Location& location) {
      offer(msi::back_door(msi::BackDoor::poke, location.address, location.initial));
      end_directory_cycle();
    });
  }

  Slot accept(unsigned port, const Request& request) override {
    const Slot entry = caches_.accept(port, request);
    if (entry != kNoSlot) arbiters_[port].set_of[entry] = caches_[port]->set_o;
    arbiters_in_use_ |= bit(port);
    return entry;
  }

  void run(unsigned port, Job job, Client& client) override {
    if (job < kFirstSetJob) {
      const unsigned set = arbiters_[port].set_of[job];
      std::vector<Slot>& queue = arbiters_[port].queues[set];
      queue.push_back(job);
      if (queue.size() == 1) try_first(port, set, client);
    } else if (job < kFirstPacketJob) {
      try_first(port, job - kFirstSetJob, client);
    } else {
      const Packet packet = packets_[job - kFirstPacketJob];
      free_packets_.push_back(job);
      packet.to_directory ? reach_directory(packet, client) : reach_cache(packet, client);
    }
  }

  Word peek(Addr address) override {
    offer(msi::back_door(msi::BackDoor::peek, address));
    const Mask owner = directory_->receivers_o;
    const msi::Message message = directory_->message_o;
    end_directory_cycle();
    if (owner == 0) return msi::value_of(message);
    const auto& cache = caches_[lowest(owner)];
    cache->message_i = message;
    cache->message_valid_i = 1;
    cache.cycle();
    cache->message_valid_i = 0;
    return msi::value_of(cache->message_o);
  }

  std::string history(Addr address) const override { return log_.text(address); }

 private:
  using Fate = msi::Log::Fate;

  static constexpr Job kFirstSetJob = kMaxSlots;
  static constexpr Job kFirstPacketJob = kFirstSetJob + I2E_RTL_CACHE_SETS;

  struct Packet {
    msi::Message message;
    unsigned port;  // of the cache that sends or receives it
    bool to_directory;
  };

  struct Arbiter {
    std::array<unsigned, I2E_RTL_REQUEST_BUFFER_DEPTH> set_of = {};
    std::array<std::vector<Slot>, I2E_RTL_CACHE_SETS> queues;
  };

  void note(const Packet& packet, Fate fate, const Client& client, std::uint8_t state = 0,
            std::uint8_t next_state = 0) {
    log_.add(msi::address_of(packet.message),
             {client.tick(), fate, msi::kind_of(packet.message), static_cast<CoreId>(packet.port),
              state, next_state});
  }

  void send(const Packet& packet, Client& client) {
    if (!packet.to_directory) note(packet, Fate::sent_to_cache, client);
    if (free_packets_.empty()) {
      free_packets_.push_back(kFirstPacketJob + packets_.size());
      packets_.emplace_back();
    }
    const Job job = free_packets_.back();
    free_packets_.pop_back();
    packets_[job - kFirstPacketJob] = packet;
    client.run_later(packet.port, job, msi::address_of(packet.message));
  }

  // Raises `strobe`, and takes the cache's message and transition from the settled cycle.
  void start_cache_cycle(unsigned port, CData& strobe, Client& client) {
    const auto& cache = caches_[port];
    strobe = 1;
    cache.settle();
    if (cache->message_valid_o != 0) send({cache->message_o, port, true}, client);
    msi::kLineTransitions.count(cache->state_o, cache->next_state_o, coverage_);
  }

  void try_first(unsigned port, unsigned set, Client& client) {
    std::vector<Slot>& queue = arbiters_[port].queues[set];
    if (queue.empty()) return;
    const auto& cache = caches_[port];
    cache->entry_i = queue.front();
    start_cache_cycle(port, cache->try_i, client);
    if (cache->served_o == 0) {
      cache.edge();
      cache->try_i = 0;
      return;
    }
    if (cache->state_o == msi::kS) coverage_.hit(Point::msi_hit_shared);
    if (cache->state_o == msi::kM) coverage_.hit(Point::msi_hit_modified);
    queue.erase(queue.begin());
    if (!queue.empty()) client.run_next(port, kFirstSetJob + set);
    caches_.finish_serving(port, cache->try_i, client);
  }

  void reach_cache(const Packet& packet, Client& client) {
    const auto& cache = caches_[packet.port];
    cache->message_i = packet.message;
    start_cache_cycle(packet.port, cache->message_valid_i, client);
    note(packet, Fate::reached_cache, client, cache->state_o, cache->next_state_o);
    if (cache->probe_waits_o != 0) {
      coverage_.hit(cache->state_o == msi::kIS ? Point::msi_invalidation_against_fill
                                               : Point::msi_probe_against_ownership);
    }
    const bool stable = cache->next_state_o <= msi::kM;
    cache.edge();
    cache->message_valid_i = 0;
    if (stable) try_first(packet.port, cache->set_o, client);
  }

  void offer(const msi::Message& message) {
    directory_->message_i = message;
    directory_->message_valid_i = 1;
    settle_until_ready(directory_);
  }

  void end_directory_cycle() {
    directory_.edge();
    directory_->message_valid_i = 0;
  }

  // False if the directory turned the message away.
  bool run_directory(const Packet& packet, Client& client) {
    offer(packet.message);
    note(packet, directory_->turned_away_o != 0 ? Fate::turned_away : Fate::reached_directory,
         client, directory_->state_o, directory_->next_state_o);
    for (const Slot port : each(directory_->receivers_o)) {
      send({directory_->message_o, port, false}, client);
    }
    msi::kDirectoryTransitions.count(directory_->state_o, directory_->next_state_o, coverage_);
    if (directory_->replacing_o != 0) coverage_.hit(Point::msi_directory_replacement);
    if (directory_->stale_put_o != 0) coverage_.hit(Point::msi_stale_writeback);
    const bool taken = directory_->turned_away_o == 0;
    if (!taken && directory_->receivers_o == 0) coverage_.hit(Point::msi_request_against_probe);
    end_directory_cycle();
    return taken;
  }

  void reach_directory(const Packet& packet, Client& client) {
    const bool taken = run_directory(packet, client);
    std::vector<Packet>& queue = turned_away_[directory_->set_o];
    if (!taken) return queue.push_back(packet);
    if (directory_->state_o > msi::kDirM) return;
    auto first = queue.begin();
    while (first != queue.end() && run_directory(*first, client)) ++first;
    queue.erase(queue.begin(), first);
  }

  RequestBuffers<Vi2e_msi_cache> caches_;
  Clocked<Vi2e_msi_directory> directory_;
  Coverage& coverage_;
  msi::Log log_;
  std::vector<Arbiter> arbiters_;
  Mask arbiters_in_use_ = 0;
  std::array<std::vector<Packet>, I2E_RTL_DIRECTORY_SETS> turned_away_;
  std::vector<Packet> packets_;  // on their way, by job
  std::vector<Job> free_packets_;
};

}  // namespace

std::unique_ptr<CcmLogic> make_rtl_msi(RtlSimulator& simulator, unsigned ports,
                                       Coverage& coverage) {
  return std::make_unique<RtlMsi>(simulator, ports, coverage);
}

}  // namespace i2e
