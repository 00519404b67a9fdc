#include "system/bench_run.h"

#include <fmt/format.h>

#include <cstring>
#include <fstream>
#include <sstream>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/target/run/bench_report.h"
#include "i2e/target/run/records.h"
#include "system/bench.h"

namespace i2e::bench {
namespace {

Manifest manifest_of(const Job& job) {
  std::optional<Manifest> manifest = Manifest::of(job.bench);
  if (!manifest || manifest->all("address_map").empty())
    throw InputError(job.bench, 0, "it is no bench; `i2e target` builds one");
  return std::move(*manifest);
}

std::string bytes_in(const std::string& path) {
  std::ostringstream bytes;
  if (!(bytes << std::ifstream(path, std::ios::binary).rdbuf()))
    throw InputError(path, 0, "cannot read a program from it");
  if (bytes.view().starts_with("\177ELF"))
    throw InputError(path, 0, "the bench takes a flat binary, as `objcopy -O binary` makes");
  return std::move(bytes).str();
}

class ProgramRun {
 public:
  explicit ProgramRun(const Job& job)
      : job_(job),
        manifest_(manifest_of(job)),
        map_(AddressMap::of(manifest_)),
        bench_(job.bench, manifest_) {
    bench_.start(map_, bytes_in(job.program), job.seed, job.wave);
    bench_.world.memory.on_write = [this](Addr address, const bus::Beat& beat, unsigned width) {
      see_write(address, beat, width);
    };
  }

  target::BenchReport run() {
    constexpr unsigned kStride = 16;
    // The last stores may still be on their way when the finish arrives.
    constexpr std::uint64_t kQuiet = 300;
    const std::uint64_t& cycle = bench_.world.cycle;
    while (report_.ending.status == Status::ok &&
           !(has_finished_ && (cycle > last_write_ + kQuiet || cycle > deadline_))) {
      for (unsigned step = 0; step < kStride; ++step) bench_.step();
      if (std::optional<std::string> stop = bench_.take_stop()) {
        report_.ending = {Status::failed, "rtl-assertion", std::move(*stop)};
      } else if (cycle > deadline_ && !has_finished_) {
        report_.ending = {Status::failed, "hang",
                          fmt::format("no hart has reported for {} cycles", cycle - last_record_)};
      }
    }
    note_breach();
    report_.cycles = cycle;
    if (!job_.signature.empty()) write_signature();
    return report_;
  }

 private:
  void see_write(Addr address, const bus::Beat& beat, unsigned width) {
    last_write_ = bench_.world.cycle;
    const auto hits = [&](Addr place) {
      return place - address < width && beat.has(place - address);
    };
    has_finished_ |= hits(map_.io + kFinish);
    if (hits(map_.io + kConsole)) std::putchar(beat.bytes[map_.io + kConsole - address]);
    if (address + width <= job_.begin || address >= job_.end) return;
    // On a narrow bus a word comes in pieces, so the memory is asked.
    for (Addr word = address & ~Addr{3}; word < address + width; word += 4) {
      std::uint32_t value = 0;
      std::memcpy(&value, &bench_.world.memory.at(word), sizeof value);
      if (value != target::kHeaderMark || records_.contains(word)) continue;
      note_breach();
      records_.insert(word);
      last_record_ = bench_.world.cycle;
      deadline_ = last_record_ + job_.patience;
    }
  }

  void note_breach() {
    if (!bench_.world.breach || report_.breach.status != Status::ok) return;
    report_.breach = *bench_.world.breach;
    report_.breach.position = records_.size();
  }

  void write_signature() {
    std::string text;
    for (Addr address = job_.begin; address < job_.end; address += sizeof(Word)) {
      Word word = 0;
      std::memcpy(&word, &bench_.world.memory.at(address), sizeof word);
      text += fmt::format("{:016x}\n", word);
    }
    write_file(job_.signature, text);
  }

  // A user's start-up code may clear a large cache.
  static constexpr std::uint64_t kLongestStart = 2'000'000;

  const Job& job_;
  Manifest manifest_;
  AddressMap map_;
  Bench bench_;
  target::BenchReport report_;
  std::set<Addr> records_;
  std::uint64_t deadline_ = std::max(job_.patience, kLongestStart);
  std::uint64_t last_record_ = 0;
  std::uint64_t last_write_ = 0;
  bool has_finished_ = false;
};

}  // namespace

Status run_program(const Job& job) {
  if (job.begin % sizeof(Word) != 0) throw InputError("--begin must be a multiple of 8");
  const target::BenchReport report = ProgramRun(job).run();
  fmt::print("\n{}", report.to_text());
  return worst(report.ending.status, report.breach.status);
}

}  // namespace i2e::bench
