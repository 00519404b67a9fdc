#include "i2e/target/image/image_builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "i2e/base/random.h"
#include "i2e/target/image/translator.h"
#include "i2e/target/run/bench_report.h"
#include "i2e/target/run/records.h"
#include "i2e/target/runtime/runtime.h"

namespace i2e::target {
namespace {

constexpr unsigned kReproducerRepeats = 200;

MemoryMap map_for(const Target& target, std::span<const Task> tasks) {
  Addr arena = 0, mapped = 0;
  for (const Task& task : tasks) {
    const Addr end = Placement(*task.layout, task.trial, target).end;
    arena = std::max(arena, end);
    if (task.layout->program().is_paged) mapped = std::max(mapped, end);
  }
  return {target, arena, mapped};
}

class ImageBuilder {
 public:
  ImageBuilder(const Target& target, std::span<const Task> tasks)
      : target_(target),
        tasks_(tasks),
        threads_(tasks[0].layout->threads()),
        word_(static_cast<std::int32_t>(target.isa.word())),
        out_(target.isa.xlen, target.ram_base),
        map_(map_for(target, tasks)),
        runtime_(out_, target, map_, threads_, first_hart(target, tasks[0])),
        rooms_(threads_) {
    for (const Task& task : tasks) {
      sites_.push_back({*task.layout,
                        {*task.layout, task.trial, target},
                        site_name(sites_.size()),
                        map_,
                        first_hart(target, tasks[0]),
                        target.harts});
    }
  }

  std::optional<Image> build(bool races) && {
    races_ = races;
    start("A program that i2e wrote. It reports what each thread saw.");
    for (id_ = 0; id_ < threads_; ++id_) {
      out_.place(fmt::format("thread{}", id_));
      out_.address(kT0, fmt::format("text{}", id_));
      out_.store(kT0, kText, kBlock);
      out_.constant(kT0, id_);
      out_.store(kT0, kTurn, kBlock, 4);
      report(0, 1);
      map_pages();
      for (std::size_t index = 0; index < tasks_.size(); ++index) {
        seed_random(tasks_[index].trial);
        add_trial(sites_[index], tasks_[index].trial);
        report(tasks_[index].trial.rounds, sites_[index].layout.row_size(id_));
      }
      out_.jump(id_ + 1U == threads_ ? "finish" : "park");
    }
    runtime_.emit_meeting();
    emit_race_support();
    runtime_.emit_reporting();
    return finish();
  }

  std::optional<Image> build_reproducer(const Sighting& sighting) && {
    start(sighting.empty() ? "Repeats a race. Says PASS, unless the harts hang."
                           : "Repeats a race. Says FAIL if it sees values that the memory model "
                             "forbids, and else PASS.");
    for (id_ = 0; id_ < threads_; ++id_) {
      out_.place(fmt::format("thread{}", id_));
      map_pages();
      seed_random(tasks_[0].trial);
      out_.constant(kT0, kReproducerRepeats);
      const Assembler::Label again = out_.here("again");
      out_.store(kT0, kSaved, kBlock);
      add_trial(sites_[0], tasks_[0].trial);
      if (id_ == 0 && !sighting.empty()) look_for(sighting);
      out_.load(kT0, kSaved, kBlock);
      out_.compute_with("addi", kT0, kT0, -1);
      repeat_unless_equal(kT0, 0, again);
      out_.constant(kA0, 0);
      out_.jump(id_ == 0 ? "finish" : "park");
    }
    runtime_.emit_meeting();
    emit_race_support();
    runtime_.emit_verdict();
    return finish();
  }

 private:
  struct Room {
    std::int32_t rows_at = 0;  // of the trial at hand; a signature keeps those of all
    std::uint64_t rows_end = 0;
    std::uint64_t text = 256;  // enough for a trap
  };

  void start(std::string_view purpose) {
    const unsigned xlen = target_.isa.xlen;
    out_.comment(purpose);
    out_.comment(
        fmt::format("riscv64-linux-gnu-as -march=rv{}ima_zicsr -mno-relax THIS.S -o this.o", xlen));
    out_.comment(
        fmt::format("riscv64-linux-gnu-ld -m elf{}lriscv -N -Ttext={:#x} this.o -o this.elf", xlen,
                    target_.ram_base));
    runtime_.emit_start();
  }

  void map_pages() {
    if (id_ == 0 && map_.is_paged()) out_.jump("map_pages", kLink);
  }

  void emit_race_support() {
    const auto takes_traps = [](const Task& task) { return task.layout->takes_traps(); };
    if (map_.is_paged() || std::ranges::any_of(tasks_, takes_traps)) runtime_.emit_race_traps();
  }

  std::optional<Image> finish() {
    std::uint64_t digest = 0;
    for (const char c : out_.text())
      digest = (digest ^ static_cast<unsigned char>(c)) * 0x100000001b3;
    const auto id = static_cast<std::uint32_t>(Random::derive(digest, 0) >> 33);
    runtime_.emit_data(id);
    reserve_memory();
    if (out_.next_address() >
        (target_.is_linux ? target_.ram_base + target_.ram_size : map_.image_end()))
      return std::nullopt;
    try {
      Image image = {std::move(out_).finish(), id};
      image.arena = target_.is_linux ? image.labels.at("arena") : map_.arena();
      return image;
    } catch (const std::out_of_range&) {
      return std::nullopt;
    }
  }

  void reserve_memory() {
    constexpr std::uint64_t kLine = 128;
    const auto reserve = [this](const Assembler::Label& label, std::uint64_t bytes) {
      out_.place(label);
      out_.space((bytes + kLine - 1) / kLine * kLine);
    };
    if (target_.uses_signature()) out_.place_global("begin_signature");
    for (id_ = 0; id_ < threads_; ++id_) {
      // The first rows need room for their header, and the last for their padding.
      reserve(fmt::format("text{}", id_), rooms_[id_].text + kLine);
      reserve(rows(), rooms_[id_].rows_end + kLine);
    }
    if (target_.uses_signature()) out_.place_global("end_signature");
    if (!target_.is_linux) return;
    out_.align(kPageBytes);
    Addr end = 0;
    for (const Site& site : sites_) end = std::max(end, site.placement.end);
    reserve("arena", end + kLine);
  }

  Assembler::Label rows() const { return fmt::format("rows{}", id_); }

  void report(unsigned rounds, unsigned row_size) {
    Room& room = rooms_[id_];
    const auto bytes = static_cast<std::int32_t>(rounds * row_size) * word_;
    out_.address(kA0, rows(), room.rows_at);
    out_.constant(kA1, Word{row_size} * word_);
    out_.add_constant(kRow, kA0, bytes, kRow);
    out_.jump("report", kLink);
    if (target_.uses_signature()) {
      room.rows_end = room.rows_at += bytes + (kGroupWords + kHeaderWords) * word_;
    } else {
      room.text = std::max(room.text, record_room(Word{rounds} * row_size, target_.isa.xlen));
    }
  }

  // A branch alone would not reach over a long race.
  void repeat_unless_equal(Reg left, Reg right, const Assembler::Label& again) {
    const Assembler::Label done = out_.fresh("done");
    out_.branch("beq", left, right, done);
    out_.jump(again);
    out_.place(done);
  }

  // Emits `body` in a loop over the rounds, with kCopy and kRow set.
  template <class Body>
  void for_rounds(const Site& site, const Trial& trial, const Body& body) {
    const auto row_bytes = static_cast<std::int32_t>(site.layout.row_size(id_)) * word_;
    const auto start = static_cast<std::int32_t>(site.placement.start);
    target_.is_linux ? out_.address(kCopy, "arena", start)
                     : out_.constant(kCopy, map_.arena() + start);
    const bool has_uncached =
        std::ranges::any_of(site.layout.program().locations, &Location::is_uncached);
    if (has_uncached) out_.constant(kT0, target_.uncached_base), out_.store(kT0, kUncached, kBlock);
    Room& room = rooms_[id_];
    const std::int32_t end = room.rows_at + static_cast<std::int32_t>(trial.rounds) * row_bytes;
    room.rows_end = std::max<std::uint64_t>(room.rows_end, end);
    out_.address(kRow, rows(), room.rows_at);
    const Assembler::Label again = out_.here("round");
    body();
    out_.add_constant(kCopy, kCopy, static_cast<std::int64_t>(site.placement.stride), kT0);
    out_.add_constant(kRow, kRow, row_bytes, kT0);
    if (has_uncached) {
      out_.load(kT0, kUncached, kBlock);
      out_.compute_with("addi", kT0, kT0, kLocationSpacing);
      out_.store(kT0, kUncached, kBlock);
    }
    out_.address(kT0, rows(), end);
    repeat_unless_equal(kRow, kT0, again);
  }

  // Puts the physical address of the round's copy into kT1.
  void point_at(const Site& site, const Location& location) {
    site.load_value(out_, kT1, location.address);
    if (!site.layout.program().is_paged) return;
    out_.constant(kT2, MemoryMap::kSwap);
    out_.compute("xor", kT1, kT1, kT2);
  }

  // Emits `access` for each location that this thread keeps, with an offset and a base.
  template <class Access>
  void for_kept(const Site& site, const Access& access) {
    for (unsigned location = id_; location < site.placement.offsets.size(); location += threads_) {
      const Location& place = site.layout.program().locations[location];
      const Addr offset = site.placement.offsets[location];
      const bool is_near = offset < 2048 && !place.is_uncached && !site.layout.program().is_paged;
      if (!is_near) point_at(site, place);
      access(location, is_near ? static_cast<std::int32_t>(offset) : 0, is_near ? kCopy : kT1);
    }
  }

  void add_trial(const Site& site, const Trial& trial) {
    const Layout& layout = site.layout;
    out_.comment(
        fmt::format("P{} of {}, seed {}: first set up a copy of the locations for each round.", id_,
                    layout.program().file, trial.seed));
    for_rounds(site, trial, [&] {
      for_kept(site, [&](unsigned location, std::int32_t offset, Reg base) {
        const Word value = layout.program().locations[location].initial;
        if (value != 0) site.load_value(out_, kT0, value);
        out_.store(value != 0 ? kT0 : 0, offset, base, layout.bytes_of(location));
      });
    });
    out_.jump("synchronize", kLink);
    if (layout.program().is_paged) out_.jump("start_paging", kLink);
    for_rounds(site, trial, [&] { add_round(site, trial); });
    out_.jump("synchronize", kLink);
    out_.store(kA0, -word_, kRow);
    out_.comment("Record the final values.");
    for_rounds(site, trial, [&] {
      for_kept(site, [&](unsigned location, std::int32_t offset, Reg base) {
        out_.load(kT0, offset, base, layout.bytes_of(location));
        store_in_row(out_, kT0, layout.final_slot(location), kT1);
      });
    });
    out_.jump("synchronize", kLink);
  }

  void seed_random(const Trial& trial) {
    out_.constant(kT0, Random::derive(trial.seed, 1 + id_) >> 33 | 1);
    out_.store(kT0, kRandom, kBlock);
  }

  void add_round(const Site& site, const Trial& trial) {
    constexpr Reg kDice = kA2;
    out_.comment("Draw random bits, meet the others, and wait a little.");
    out_.load(kDice, kRandom, kBlock);
    const bool is_wide = word_ == 8;
    for (const auto& [shift, bits] :
         {std::pair("slli", 13), {"srli", is_wide ? 7 : 17}, {"slli", is_wide ? 17 : 5}}) {
      out_.compute_with(shift, kT0, kDice, bits);
      out_.compute("xor", kDice, kDice, kT0);
    }
    out_.store(kDice, kRandom, kBlock);
    warm_cache(site, kDice);
    out_.jump("meet", kLink);
    out_.store(kA0, -word_, kRow);
    out_.compute_with("addi", kT0, kT0, 1);
    out_.store(kT0, kCounter, kBlock, 4);
    out_.fence(Ordering::kRW, Ordering::kRW);
    enter_race(site);

    // An emulator runs the loop far faster than it moves a line between two harts. The range goes
    // by the count of meetings, so that it changes with each round and all threads agree on it.
    Random random(Random::derive(trial.seed, 1 + threads_));
    const std::int32_t longest = (target_.is_emulator ? 128 : 32) << random.below(3);
    out_.load(kT1, kCounter, kBlock, 4);
    out_.compute_with("andi", kT1, kT1, 6);
    out_.compute_with("srli", kT1, kT1, 1);
    out_.compute_with("andi", kT0, kDice, longest - 1);
    out_.compute("srl", kT0, kT0, kT1);
    const Assembler::Label delay = out_.here("delay");
    out_.compute_with("addi", kT0, kT0, -1);
    out_.branch("bge", kT0, 0, delay);

    const std::string race = fmt::format("{}_P{}", site.name, id_);
    out_.place(race + "_race");
    races_ ? translate(out_, target_, site, id_) : stand_in(site);
    out_.place(race + "_end");
    leave_race(site);
  }

  void enter_race(const Site& site) {
    const Layout& layout = site.layout;
    if (layout.takes_traps() || layout.program().is_paged) out_.jump("catch_traps", kLink);
    if (layout.spells(Spelling::interrupt, Spelling::timer) && target_.clint)
      out_.jump("allow_interrupts", kLink);
    if (!layout.program().is_paged) return;
    out_.add_constant(kCopy, kCopy, static_cast<std::int64_t>(map_.to_virtual()), kT0);
    out_.jump("enter_supervisor", kLink);
  }

  void leave_race(const Site& site) {
    const Layout& layout = site.layout;
    if (layout.program().is_paged) {
      out_.constant(kT0, ~Word{0});
      out_.store(kT0, kSkip, kBlock, 4);
      out_.emit("ecall");
      out_.add_constant(kCopy, kCopy, -static_cast<std::int64_t>(map_.to_virtual()), kT0);
    }
    if (layout.takes_traps() || layout.program().is_paged) out_.jump("release_traps", kLink);
    if (!layout.takes_traps()) return;
    out_.load(kT0, kTaken, kBlock);
    store_in_row(out_, kT0, layout.row_size(id_) - 2, kT1);
  }

  // Each round starts with other lines in each cache. A long program sees to that itself.
  void warm_cache(const Site& site, Reg dice) {
    constexpr std::size_t kShortProgram = 40, kMostLines = 6, kBitsOfDelay = 10;
    if (site.layout.program().threads[id_].code.size() > kShortProgram) return;
    for (unsigned location = 0; location < std::min(site.placement.offsets.size(), kMostLines);
         ++location) {
      const Assembler::Label cold = out_.fresh("cold");
      out_.compute_with("slli", kT0, dice,
                        static_cast<std::int32_t>(target_.isa.xlen - 1 - kBitsOfDelay - location));
      out_.branch("bge", kT0, 0, cold);
      point_at(site, site.layout.program().locations[location]);
      out_.load(kT0, 0, kT1, site.layout.bytes_of(location));
      out_.place(cold);
    }
  }

  // Has all that a race leaves behind.
  void stand_in(const Site& site) {
    for (Pc pc = 0; pc <= site.layout.program().threads[id_].code.size(); ++pc)
      out_.place(site.label_of(id_, pc));
    for (unsigned slot = 0; slot < site.layout.results(id_).size(); ++slot) {
      store_in_row(out_, 0, slot, kT0);
    }
  }

  // The others write their rows again only after the next meeting.
  void look_for(const Sighting& sighting) {
    constexpr Reg kRound = kA1, kDiffers = kA2;
    out_.comment("Look in each round's rows for the forbidden values.");
    out_.constant(kRound, 0);
    const Assembler::Label again = out_.here("look");
    out_.constant(kDiffers, 0);
    for (unsigned thread = 0; thread < threads_; ++thread) {
      out_.address(kRow, fmt::format("rows{}", thread));
      // Not every target can multiply.
      for (Word bytes = sighting[thread].size() * word_; bytes != 0; bytes &= bytes - 1) {
        out_.compute_with("slli", kT0, kRound, std::countr_zero(bytes));
        out_.compute("add", kRow, kRow, kT0);
      }
      for (unsigned slot = 0; slot < sighting[thread].size(); ++slot) {
        if (!sighting[thread][slot]) continue;
        out_.add_constant(kT0, kRow, std::int64_t{slot} * word_, kT0);
        out_.load(kT0, 0, kT0);
        out_.constant(kT1, *sighting[thread][slot]);
        out_.compute("xor", kT0, kT0, kT1);
        out_.compute("or", kDiffers, kDiffers, kT0);
      }
    }
    out_.constant(kA0, 1);
    const Assembler::Label differs = out_.fresh("differs");
    out_.branch("bne", kDiffers, 0, differs);
    out_.jump("finish");
    out_.place(differs);
    out_.compute_with("addi", kRound, kRound, 1);
    out_.constant(kT0, tasks_[0].trial.rounds);
    repeat_unless_equal(kRound, kT0, again);
  }

  const Target& target_;
  std::span<const Task> tasks_;
  unsigned threads_;
  std::int32_t word_;
  Assembler out_;
  MemoryMap map_;
  Runtime runtime_;
  std::vector<Site> sites_;
  std::vector<Room> rooms_;  // of each thread
  bool races_ = true;
  CoreId id_ = 0;  // the thread at hand
};

}  // namespace

unsigned first_hart(const Target& target, const Task& first) {
  // A command that is told the number of threads has no more harts.
  if (first.layout->threads() == target.harts || target.is_linux || target.names("{threads}"))
    return 0;
  return first.trial.seed % target.harts;
}

std::string site_name(std::size_t task) { return fmt::format("test{}", task); }

std::optional<Image> build_image(const Target& target, std::span<const Task> tasks, bool races) {
  return ImageBuilder(target, tasks).build(races);
}

std::string build_reproducer(const Target& target, const Task& task, const Sighting& sighting) {
  Target printing = target;
  if (!target.bench.empty()) printing.uart = target.finish.value_or(0) + kBenchConsole;
  const std::optional<Image> image = ImageBuilder(printing, {&task, 1}).build_reproducer(sighting);
  return image ? image->assembly : "";
}

}  // namespace i2e::target
