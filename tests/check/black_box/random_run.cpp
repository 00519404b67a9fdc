#include "check/black_box/random_run.h"

#include <algorithm>
#include <deque>
#include <map>

#include "i2e/base/random.h"

namespace i2e::testing {
namespace {

class Machine {
 public:
  Machine(const RunShape& shape, std::uint64_t seed)
      : shape_(shape),
        random_(seed),
        cores_(shape.cores),
        memory_(shape.addresses, {Write{}}),
        last_value_(shape.addresses) {}

  std::vector<Event> run() {
    for (unsigned done = 0; done < shape_.operations; ++done) {
      if (shape_.stale && done == shape_.operations / 2) miss_a_store();
      // Buffers drain a little faster than they fill.
      if (random_.percent(60)) perform(random_.below(shape_.cores));
      execute(random_.below(shape_.cores));
    }
    if (shape_.by_core) std::ranges::stable_sort(events_, {}, &Event::core);
    return std::move(events_);
  }

 private:
  struct Write {
    Word value = 0;
    std::uint64_t time = 0;
  };
  struct Core {
    std::deque<Event> buffer;
    std::map<Addr, std::size_t> seen;  // the newest write of each address
    std::uint64_t reconciled_at = 0;
  };

  void execute(CoreId core) {
    const Addr address = random_.below(shape_.addresses);
    if (random_.percent(shape_.fence_percent)) {
      fence(core);
    } else if (random_.percent(shape_.amo_percent)) {
      drain(core);
      const Word old = memory_[address].back().value;
      write(events_.emplace_back(access(EventKind::amo, core, address, old)));
    } else if (random_.one_in(2)) {
      store(core, address);
    } else {
      load(core, address);
    }
  }

  Event access(EventKind kind, CoreId core, Addr address, Word read = 0) {
    const Word written = kind == EventKind::load ? 0
                         : shape_.values != 0    ? random_.below(shape_.values)
                                                 : ++last_value_[address];
    return {.kind = kind, .core = core, .address = address, .read = read, .written = written};
  }

  void fence(CoreId core) {
    drain(core);
    cores_[core].reconciled_at = time_;
    events_.push_back({.kind = EventKind::commit, .core = core});
    events_.push_back({.kind = EventKind::reconcile, .core = core});
  }

  void store(CoreId core, Addr address) {
    cores_[core].buffer.push_back(events_.emplace_back(access(EventKind::store, core, address)));
    if (shape_.model == Model::sc) drain(core);
  }

  void load(CoreId id, Addr address) {
    Core& core = cores_[id];
    const auto own = std::find_if(core.buffer.rbegin(), core.buffer.rend(),
                                  [&](const Event& store) { return store.address == address; });
    const std::vector<Write>& writes = memory_[address];
    std::size_t version = writes.size() - 1;
    if (shape_.model == Model::wmm && own == core.buffer.rend()) {
      std::size_t& seen = core.seen[address];
      while (version > seen && writes[version].time > core.reconciled_at && random_.one_in(2)) {
        --version;
      }
      seen = version;
    }
    const Word value = own != core.buffer.rend() ? own->written : writes[version].value;
    events_.push_back(access(EventKind::load, id, address, value));
  }

  void perform(CoreId core) {
    std::deque<Event>& buffer = cores_[core].buffer;
    if (buffer.empty()) return;
    const Addr address =
        buffer[shape_.model >= Model::pso ? random_.below(buffer.size()) : 0].address;
    const auto oldest = std::ranges::find(buffer, address, &Event::address);
    write(*oldest);
    buffer.erase(oldest);
  }

  void drain(CoreId core) {
    while (!cores_[core].buffer.empty()) perform(core);
  }

  void write(const Event& event) {
    std::vector<Write>& writes = memory_[event.address];
    if (shape_.model == Model::wmm) cores_[event.core].seen[event.address] = writes.size();
    writes.push_back({event.written, ++time_});
  }

  // A third core writes the stale value, so that no one core shows the order of the two stores.
  void miss_a_store() {
    constexpr Addr kData = 0;
    const auto pass_flag = [&](CoreId from, CoreId to, Addr flag) {
      fence(to);
      fence(from);
      store(from, flag);
      drain(from);
      fence(to);
      load(to, flag);
      fence(to);
    };
    store(2, kData);
    const Word stale = last_value_[kData];
    pass_flag(2, 0, 1);
    store(0, kData);
    pass_flag(0, 1, 2);
    events_.push_back(access(EventKind::load, 1, kData, stale));
  }

  RunShape shape_;
  Random random_;
  std::vector<Core> cores_;
  std::vector<std::vector<Write>> memory_;
  std::vector<Word> last_value_;
  std::vector<Event> events_;
  std::uint64_t time_ = 0;
};

}  // namespace

std::vector<Event> random_run(const RunShape& shape, std::uint64_t seed) {
  return Machine(shape, seed).run();
}

}  // namespace i2e::testing
