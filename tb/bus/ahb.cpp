// AHB-Lite and AHB5: an address phase, and in the next cycles its data phase.

#include <deque>

#include "bus/bus.h"

namespace i2e::bus {
namespace {

enum AhbPin : std::uint8_t {
  kHTrans,
  kHAddr,
  kHWrite,
  kHSize,
  kHBurst,
  kHProt,
  kHWData,
  kHWStrb,
  kHSel,
  kHReadyIn,
  kHExcl,
  kHMaster,
  kHRData,
  kHReady,
  kHResp,
  kHExOkay,
  kHGrant
};
enum AhbTransfer : std::uint8_t { kIdle, kBusy, kNonSequential, kSequential };

class AhbServer final : public Server {
 public:
  AhbServer(const Port& port, Surroundings& world) : port_(port), world_(world) {
    port_[kHGrant].set(1);
    port_[kHResp].set(0);
    drive();
  }

  void drive() override {
    is_ready_ = !phase_ || phase_->due <= world_.cycle;
    port_[kHReady].set(is_ready_);
    port_[kHExOkay].set(0);
    if (!phase_ || !is_ready_) return;
    const Memory::Owner owner = {this, phase_->master};
    if (!phase_->writes) world_.memory.read(phase_->address, port_.data_bytes).put(port_[kHRData]);
    if (!phase_->is_exclusive) return;
    if (!phase_->writes) world_.memory.reserve(owner, phase_->address, phase_->size);
    const bool succeeds =
        !phase_->writes || world_.memory.claim(owner, phase_->address, phase_->size);
    port_[kHExOkay].set(succeeds);
    // The data has stood since the cycle before, and no other port may come between.
    if (succeeds && phase_->writes) write();
    phase_->writes = false;
  }

  void sample() override {
    const bool is_asked = port_[kHTrans].get() >= kNonSequential && port_[kHSel].get_or(1) != 0;
    if (!address_.holds(is_asked, is_ready_, [this] {
          return digest_of({port_[kHAddr].get(), port_[kHWrite].get(), port_[kHSize].get()});
        }))
      world_.note_breach(port_.name,
                         "a transfer's address and control must stay as they are until HREADY");
    if (!data_.holds(phase_ && phase_->had_data, is_ready_,
                     [this] { return data().digest(port_.data_bytes); }))
      world_.note_breach(port_.name, "HWDATA must stay as it is until HREADY");
    if (!is_ready_) return;
    if (phase_ && phase_->writes) write();
    phase_.reset();
    if (is_asked && port_[kHReadyIn].get_or(1) != 0) take_address();
  }

 private:
  struct Phase {
    Addr address;
    unsigned size;
    bool writes;
    bool had_data;
    bool is_exclusive;
    Word master;
    std::uint64_t due;
  };

  void take_address() {
    const bool writes = port_[kHWrite].is_high(), is_exclusive = port_[kHExcl].is_high();
    phase_ = {place(port_, world_, port_[kHAddr].get()),
              1U << port_[kHSize].get_or(std::countr_zero(port_.data_bytes)) % 8,
              writes,
              writes,
              is_exclusive,
              port_[kHMaster].get(),
              world_.later() + (writes && is_exclusive ? 2 : 0)};
    if (phase_->size > port_.data_bytes)
      world_.note_breach(port_.name, "HSIZE must not exceed the data bus");
    if (phase_->address % phase_->size != 0)
      world_.note_breach(port_.name, "HADDR must be a multiple of the transfer's size");
  }

  Beat data() const {
    Beat beat = Beat::on(port_[kHWData], port_[kHWStrb]);
    const unsigned lane = phase_ ? phase_->address % port_.data_bytes : 0;
    beat.keep_only(lane, lane + (phase_ ? phase_->size : 0), port_.data_bytes);
    return beat;
  }

  void write() { world_.memory.write(phase_ ? phase_->address : 0, port_.data_bytes, data()); }

  const Port& port_;
  Surroundings& world_;
  std::optional<Phase> phase_;  // the data phase
  bool is_ready_ = true;
  Steadiness address_, data_;
};

class AhbDriver final : public Driver {
 public:
  AhbDriver(const Port& port, Surroundings& world) : port_(port), world_(world) {
    constexpr unsigned kPrivilegedData = 0b0011;
    port_[kHTrans].set(kIdle);
    port_[kHSel].set(1);
    port_[kHReadyIn].set(1);
    port_[kHProt].set(kPrivilegedData);
  }

  Freedoms freedoms() const override {
    return Freedoms().set(kExclusives, port_[kHExcl].exists() && port_[kHExOkay].exists());
  }
  unsigned id_bits() const override { return port_[kHMaster].bits(); }
  void send(const Transfer& transfer) override { queue_.push_back(transfer); }

  void drive() override {
    port_[kHReadyIn].set(port_[kHReady].get());
    if (std::exchange(starts_data_, false) && queue_[0].type == Transfer::write)
      Beat::of(queue_[0].address % port_.data_bytes, queue_[0].size, queue_[0].data,
               world_.random.next())
          .put(port_[kHWData], port_[kHWStrb]);
    if (offers_) return;
    const std::size_t next = has_data_phase_ ? 1 : 0;
    // An exclusive transfer must not start in the data phase of another of its manager.
    offers_ = next < queue_.size() &&
              !(has_data_phase_ && queue_[0].is_exclusive && queue_[1].is_exclusive) &&
              !world_.stalls();
    port_[kHTrans].set(offers_ ? kNonSequential : kIdle);
    port_[kHExcl].set(offers_ && queue_[next].is_exclusive);
    if (!offers_) return;
    port_[kHAddr].set(queue_[next].address >> port_.address_shift);
    port_[kHWrite].set(queue_[next].type == Transfer::write);
    port_[kHSize].set(std::countr_zero(queue_[next].size));
    port_[kHMaster].set(queue_[next].id);
  }

  unsigned sample(std::vector<Reply>& replies) override {
    if (!port_[kHReady].is_high()) return 0;
    if (has_data_phase_) {
      const Transfer& done = queue_.front();
      const bool is_refused = done.is_exclusive && !port_[kHExOkay].is_high();
      replies.push_back(
          {done, port_[kHRData].part(8 * (done.address % port_.data_bytes), 8 * done.size).get(),
           is_refused && done.type == Transfer::write,
           port_[kHResp].is_high()                     ? "ERROR"
           : is_refused && done.type == Transfer::read ? "no HEXOKAY, though it is exclusive"
                                                       : ""});
      queue_.pop_front();
    }
    starts_data_ = has_data_phase_ = std::exchange(offers_, false);
    return 0;
  }

  std::vector<Waiting> waiting() const override {
    if (queue_.empty()) return {};
    return {{queue_.front(), has_data_phase_}};
  }

 private:
  const Port& port_;
  Surroundings& world_;
  std::deque<Transfer> queue_;
  bool offers_ = false;
  bool has_data_phase_ = false;  // of the first
  bool starts_data_ = false;
};

}  // namespace

const Bus& ahb() {
  using enum Role::Need;
  // clang-format off
  static constexpr auto kRoles = std::to_array<Role>({
      {"htrans", true, always, true}, {"haddr", true, always}, {"hwrite", true, to_write},
      {"hsize", true}, {"hburst", true}, {"hprot", true}, {"hwdata", true, to_write}, {"hwstrb", true},
      {"hsel hselx", true}, {"hready hreadyin hreadymux", true}, {"hexcl", true}, {"hmaster", true},
      {"hrdata", false, always}, {"hready hreadyout", false, always}, {"hresp", false},
      {"hexokay", false}, {"hgrant", false}});
  // clang-format on
  static const Bus bus = {"AHB",
                          kRoles,
                          {kHAddr},
                          {kHRData, kHWData},
                          kHWStrb,
                          make_end<Server, AhbServer>,
                          make_end<Driver, AhbDriver>};
  return bus;
}

}  // namespace i2e::bus
