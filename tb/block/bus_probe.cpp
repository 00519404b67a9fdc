#include "block/bus_probe.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "i2e/machine/slots.h"

namespace i2e {
namespace {

using bus::Transfer;

// Where a block does not say, it is trusted with no more than this. Two addresses that a small
// memory takes for one would look like a bug.
constexpr std::uint64_t kSafeBytes = 4096;
// An address bus this narrow is taken to be as wide as its memory.
constexpr unsigned kExactAddressBits = 20;
// Room for stress to crowd a set at its widest stride.
constexpr unsigned kRoomyBits = 26;

// Only a feature that is plainly absent is left out. One that is broken stays, for stress to find.
class BusProbe {
 public:
  BusProbe(const RtlModel& rtl, BusRig& rig, BusFacts& facts)
      : rtl_(rtl),
        rig_(rig),
        facts_(facts),
        port_(*rig.ports()[0]),
        size_(std::min(port_.data_bytes, 4U)) {}

  std::string run() {
    restart();
    for (unsigned port = 0; port < rig_.ports().size(); ++port)
      facts_.may &= rig_.driver(port)
                        .freedoms()
                        .set(bus::kStalls)
                        .set(bus::kReordering)
                        .set(bus::kInterleaving);
    if (facts_.ranges.empty()) choose_ranges();
    for (const AddressRange& range : facts_.ranges) {
      if (range.base + (range.size - 1) > first_slots(port_.address_bits))
        rtl_.refuse(fmt::format("its addresses have {} bits, too few for --range {}",
                                port_.address_bits, to_string({range})));
      require_answers(range.base);
      facts_.may[bus::kExclusives] =
          facts_.may[bus::kExclusives] && works({.is_exclusive = true, .address = range.base});
      facts_.may[bus::kAtomics] = facts_.may[bus::kAtomics] && has_atomics(range.base);
    }
    for (const bus::Freedom kind : {bus::kWrapBursts, bus::kFixedBursts, bus::kNarrowBursts}) {
      if (!facts_.may[bus::kBursts] || !facts_.may[kind] || !lacks(kind)) continue;
      facts_.may.reset(kind);
      notes_ += fmt::format(
          "  warning: it refuses {0}, or takes them for full-width INCR, so {0} are left out\n",
          name_of(kind));
    }
    if (rig_.has_memory_behind()) tell_memories_apart(), look_for_evictions();
    return notes_;
  }

 private:
  void restart() {
    BusFacts plain = facts_;
    plain.may &= bus::Freedoms().set(bus::kAtomics);
    rig_.start(plain, 1);
  }

  // Nothing if it gets no answer, after which the block is reset.
  std::optional<bus::Reply> ask(Transfer transfer, unsigned cycles = 100'000) {
    transfer.size = size_;
    rig_.driver(0).send(transfer);
    std::vector<bus::Reply> replies;
    for (; cycles > 0 && replies.empty(); --cycles) {
      rig_.drive();
      rig_.sample(replies, [](unsigned) {});
      rig_.rise();
    }
    if (!replies.empty()) return replies[0];
    ++silences_;
    was_taken_ = !rig_.driver(0).waiting().empty() && rig_.driver(0).waiting()[0].is_taken;
    restart();
    return std::nullopt;
  }

  bool works(const Transfer& transfer) {
    const std::optional<bus::Reply> reply = ask(transfer);
    return reply && reply->error.empty();
  }

  void require_answers(Addr address) {
    for (const Transfer::Type type : {Transfer::write, Transfer::read}) {
      if (ask({.type = type, .address = address})) continue;
      rtl_.refuse(
          fmt::format("it does not answer: a {} of {:#x} on the port of {} {} in 100000 cycles\n"
                      "  Are the clocks, the resets and the range right, and does an input need "
                      "--tie? An old Verilator may also miscompile it.\n{}",
                      type == Transfer::write ? "write" : "read", address, port_.name,
                      was_taken_ ? "gets no response" : "is not taken", rig_.wiring().describe()));
    }
  }

  bool has_atomics(Addr address) {
    constexpr unsigned kSoon = 2000;
    ask({.type = Transfer::write, .address = address, .data = 5});
    const std::optional<bus::Reply> old =
        ask({.type = Transfer::atomic, .op = Op::add, .address = address, .data = 2}, kSoon);
    restart();
    return old && old->error.empty();
  }

  // The second beat of a burst then has the word that follows the first.
  bool lacks(bus::Freedom kind) {
    const Addr width = port_.data_bytes, base = facts_.ranges[0].base;
    if (facts_.ranges[0].size < 4 * width || (kind == bus::kNarrowBursts && size_ == width))
      return false;
    const Addr wanted = base + (kind == bus::kNarrowBursts ? size_ : 0);
    const Addr mistaken = wanted + (kind == bus::kWrapBursts ? 2 : 1) * width;
    ask({.type = Transfer::write, .address = wanted, .data = 1});
    ask({.type = Transfer::write, .address = mistaken, .data = 2});
    const std::optional<bus::Reply> reply = ask({.address = wanted, .burst = kind});
    restart();
    return reply && (!reply->error.empty() || reply->value == 2);
  }

  // Where a read comes out, if it does.
  struct Passage {
    std::size_t port;
    Addr address;
  };
  std::optional<Passage> passage_of(Addr address) {
    std::optional<Passage> passage;
    rig_.world.memory.on_read = [&](Addr seen) {
      passage = passage.value_or(Passage{rig_.serving(), seen});
    };
    const bool is_good = works({.address = address});
    rig_.world.memory.on_read = nullptr;
    return is_good ? passage : std::nullopt;
  }

  void tell_memories_apart() {
    restart();
    std::set<std::size_t> ports;
    bool moves = false;
    for (const AddressRange& range : facts_.ranges) {
      const std::optional<Passage> passage = passage_of(range.base);
      if (passage) ports.insert(passage->port), moves |= passage->address != range.base;
    }
    facts_.has_memory_per_port = moves && ports.size() > 1;
  }

  void choose_ranges() {
    unsigned bits = port_.address_bits;
    if (!rig_.has_memory_behind()) {
      facts_.ranges = {{0, bits <= kExactAddressBits ? bit(bits) : kSafeBytes}};
      if (bits > kExactAddressBits)
        notes_ +=
            "  warning: with no --range only 4 KiB are used, which is too small to make a cache "
            "evict\n";
      return;
    }
    // An interconnect has a range behind each manager port, and most are told by the top bits.
    const unsigned top = bits < 12 ? 0 : 4, all = bits;
    bits = std::min(bits - top, kRoomyBits);
    for (const bus::Port& port : rig_.wiring().ports)
      bits = port.is_manager ? std::min(bits, port.address_bits) : bits;
    std::set<std::size_t> reached;
    std::vector<Addr> silent;
    for (Addr part = 0; part < bit(top); ++part) {
      const Addr base = part << (all - top);
      const unsigned silences = silences_;
      const std::optional<Passage> passage = passage_of(base);
      if (silences_ != silences) silent.push_back(base);
      if (!passage || !reached.insert(passage->port).second) continue;
      unsigned size = 6;
      while (size < bits && works({.address = base + bit(size)})) ++size;
      facts_.ranges.push_back({base, bit(size)});
    }
    if (facts_.ranges.empty()) facts_.ranges = {{0, bit(bits)}};
    if (!silent.empty())
      notes_ +=
          fmt::format("  warning: it never answers a read of {:#x}; --range says what to use\n",
                      fmt::join(silent, ", "));
  }

  void look_for_evictions() {
    constexpr Addr kLines = 40, kLine = 64;
    const AddressRange range = std::ranges::max(facts_.ranges, {}, &AddressRange::size);
    restart();
    rig_.driver(0).set_attributes(0xf, 0xf);
    bool writes = false;
    rig_.world.memory.on_write = [&writes](Addr, const bus::Beat&, unsigned) { writes = true; };
    ask({.type = Transfer::write, .address = range.base});
    for (Addr stride = std::min(std::bit_floor(range.size / 2), Addr{1} << 20);
         stride >= kLine && !writes; stride /= 2) {
      for (Addr line = 0; line < kLines && line * stride < range.size && !writes; ++line)
        ask({.type = Transfer::write, .address = range.base + line * stride});
    }
    rig_.world.memory.on_write = nullptr;
    if (!writes)
      notes_ += fmt::format(
          "  warning: the range {} is too small to make it evict: nothing was written back\n",
          to_string({range}));
  }

  const RtlModel& rtl_;
  BusRig& rig_;
  BusFacts& facts_;
  const bus::Port& port_;
  std::uint8_t size_;
  bool was_taken_ = false;  // the last transfer that got no answer
  unsigned silences_ = 0;
  std::string notes_;
};

}  // namespace

std::string probe_bus(const RtlModel& rtl, BusRig& rig, BusFacts& facts) {
  return BusProbe(rtl, rig, facts).run();
}

}  // namespace i2e
