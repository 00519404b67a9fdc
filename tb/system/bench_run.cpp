#include "system/bench_run.h"

#include <fmt/format.h>

#include <cstring>
#include <fstream>
#include <ranges>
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
    for (unsigned lane = 0; lane < width; ++lane) {
      const Addr offset = address + lane - job_.begin;
      if (beat.has(lane) && offset < is_written_.size()) is_written_[offset] = true;
    }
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
    std::string bytes, text;
    for (Addr address = job_.begin; address < job_.end; address += sizeof(Word))
      bytes.append(reinterpret_cast<const char*>(&bench_.world.memory.at(address)), sizeof(Word));
    for (const Addr record : records_) {
      if (record - job_.begin < bytes.size()) make_sums(bytes, record - job_.begin);
    }
    for (std::size_t index = 0; index < bytes.size() / sizeof(Word); ++index)
      text += fmt::format("{:016x}\n", target::word_of(bytes, index, 64));
    write_file(job_.signature, text);
  }

  // A record that lacks a byte gets none, and so reads as damaged.
  void make_sums(std::string& bytes, std::size_t at) const {
    const std::string_view record = std::string_view(bytes).substr(at);
    const unsigned size = map_.xlen / 8;
    const auto word = [&](std::size_t index) { return target::word_of(record, index, map_.xlen); };
    const auto sums = target::sums_of(record, map_.xlen);
    if (!sums || word(target::kFirstSum) != target::kNoSum ||
        word(target::kSecondSum) != target::kNoSum)
      return;
    const auto rows = is_written_ | std::views::drop(at + target::kHeaderWords * size) |
                      std::views::take(word(target::kBytes));
    if (std::ranges::contains(rows, false)) return;
    std::memcpy(&bytes[at + target::kFirstSum * size], &sums->front(), size);
    std::memcpy(&bytes[at + target::kSecondSum * size], &sums->back(), size);
  }

  // A user's start-up code may clear a large cache.
  static constexpr std::uint64_t kLongestStart = 2'000'000;

  const Job& job_;
  Manifest manifest_;
  AddressMap map_;
  Bench bench_;
  target::BenchReport report_;
  std::set<Addr> records_;
  std::vector<bool> is_written_ = std::vector<bool>(job_.end - job_.begin);  // in the signature
  std::uint64_t deadline_ = std::max(job_.patience, kLongestStart);
  std::uint64_t last_record_ = 0;
  std::uint64_t last_write_ = 0;
  bool has_finished_ = false;
};

}  // namespace

Status run_program(const Job& job) {
  if (job.begin % sizeof(Word) != 0) throw InputError("--begin must be a multiple of 8");
  constexpr Addr kLargestSignature = 1 << 30;
  if (job.end - job.begin > kLargestSignature)
    throw InputError("--end must lie after --begin, by at most 1 GiB");
  const target::BenchReport report = ProgramRun(job).run();
  fmt::print("\n{}", report.to_text());
  return worst(report.ending.status, report.breach.status);
}

}  // namespace i2e::bench
