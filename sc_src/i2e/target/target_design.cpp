#include "i2e/target/target_design.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <future>
#include <map>
#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/program/semantics.h"
#include "i2e/target/coverage.h"
#include "i2e/target/run/judge.h"

namespace i2e::target {
namespace {

class TargetDesign final : public Design {
 public:
  TargetDesign(const Target& target, const Offline& offline, Model held_to, Features features,
               const std::string& wave)
      : target_(target),
        held_to_(held_to),
        launcher_(target, offline),
        coverage_(features, held_to),
        heeds_bus_rules_(features.has(Feature::bus_rules)) {
    launcher_.wave = wave;
  }

  void foresee(const std::vector<Series>& plan) override {
    plan_.clear();
    for (const Series& series : plan) plan_.push_back({series});
  }

  bool fits(const Program& program, const Trial& trial) const override {
    constexpr Addr kRoomForAny = 1 << 22;
    const Layout layout = layout_of(program);
    try {
      Placement(layout, trial, target_);
    } catch (const InputError&) {
      return false;
    }
    const Task task = {&layout, trial};
    return target_.ram_size >= kRoomForAny || build_image(target_, {&task, 1});
  }

  void load(const Program& program) override {
    judge_.reset();
    layout_.emplace(layout_of(program));
    judge_.emplace(*layout_, target_.isa, held_to_);
  }

  const Seen& run(const Trial& trial) override {
    const Answer answer = answer_to(trial);
    seen_ = {.finding = answer.trouble, .rounds = 0, .is_judged = layout_->records_reads()};
    seen_.is_of_the_program = answer.blame == Answer::Blame::race;
    rounds_.clear();
    const Placement& placement = placement_.emplace(*layout_, trial, target_);
    const std::size_t rounds =
        answer.words.empty() ? 0 : answer.words[0].size() / layout_->row_size(0);
    for (std::size_t index = 0; index < rounds; ++index) {
      Round& round = rounds_.emplace_back(round_of(answer, trial, placement, index));
      ++seen_.rounds;
      seen_.retired += round.retired;
      seen_.serial_rounds += round.raced ? 0 : 1;
      if (seen_.is_judged && !judge_->allows(round, seen_)) break;
      coverage_.add(layout_->program(), round);
      if (seen_.is_judged && index + 1 == rounds) coverage_.add_relaxations(round, *judge_);
    }
    if (seen_.finding.status == Status::ok && heeds_bus_rules_) seen_.finding = answer.breach;
    if ((seen_.finding.status == Status::failed || answer.is_trap) && seen_.is_of_the_program) {
      const std::string text = build_reproducer(
          target_, {&*layout_, trial}, rounds_.empty() ? Sighting() : rounds_.back().sighting);
      if (!text.empty()) seen_.files["reproducer.S"] = text;
    }
    selected_ = 0;
    return seen_;
  }

  void select_round(unsigned round) override { selected_ = round; }

  Word final_value(const Observable& one) override {
    const Round& round = rounds_.at(selected_);
    return one.thread < 0 ? round.memory[one.index] : round.registers[one.thread][one.index];
  }

  void set_pace(Pace pace) override {
    launcher_.patience = pace.patience;
    jobs_ = pace.jobs;
  }

  // They go hart by hart, so an earlier write is one of the same or a lower hart.
  std::span<const Retired> accesses() override {
    const Round& round = rounds_.at(selected_);
    accesses_.clear();
    for (const Event& event : round.events) {
      if (!round.raced || !placement_ || (!event.reads() && !event.writes())) continue;
      const Program& program = layout_->program();
      const unsigned location = layout_->location_at(event.address).value_or(0);
      accesses_.emplace_back(event, program.threads[event.core].code[event.pc]).real_offset =
          placement_->start + selected_ * placement_->stride + placement_->offsets[location] +
          event.address - program.locations[location].address;
    }
    return accesses_;
  }

  Bins take_coverage() override { return coverage_.take(); }

 private:
  struct Planned {
    Series series;
    std::map<std::uint64_t, Answer> answers;  // by trial
    bool has_run = false;
  };

  // Throws InputError.
  Layout layout_of(const Program& program) const {
    if (program.threads.size() > target_.harts) {
      throw InputError(program.file, 0,
                       fmt::format("it has {} threads, and {} has {} harts", program.threads.size(),
                                   target_.name, target_.harts));
    }
    return {program, target_.isa};
  }

  Answer answer_to(const Trial& trial) {
    const Program* const program = &layout_->program();
    const auto is_asked = [&](const Planned& one) {
      return one.series.program == program &&
             trial.seed - one.series.first.seed < one.series.size();
    };
    plan_.erase(plan_.begin(), std::ranges::find_if(plan_, is_asked));
    if (plan_.empty()) plan_.push_back({{program, trial, trial.rounds}});
    const std::uint64_t index = trial.seed - plan_[0].series.first.seed;
    if (!plan_[0].answers.contains(index)) launch(index);
    return std::move(plan_[0].answers.extract(index).mapped());
  }

  // What an image is to hold.
  struct Cargo {
    std::vector<Task> tasks;
    std::vector<std::pair<Planned*, std::uint64_t>> owners;
    std::deque<Layout> layouts;
  };

  // Other series join an image only whole, and after a whole one. So what an image holds does not
  // depend on where a series failed, and outputs can be judged later. While shrinking, all after
  // one that fails is wasted, so an image has few.
  void pack(Cargo& cargo, std::size_t start, std::uint64_t first) {
    constexpr std::size_t kCandidatesOfAnImage = 4;
    std::uint64_t room = target_.batch;
    const auto add = [&](Planned& planned, const Layout& layout, std::uint64_t index) {
      planned.has_run = true;
      for (; index < planned.series.size() && room > 0; ++index) {
        cargo.tasks.push_back({&layout, planned.series[index]});
        cargo.owners.emplace_back(&planned, index);
        room -= std::min(room, layout.round_cost() * cargo.tasks.back().trial.rounds);
      }
    };
    const Layout& leader = cargo.layouts.emplace_back(layout_of(*plan_[start].series.program));
    add(plan_[start], leader, first);
    for (std::size_t next = start + 1; first == 0 && room > 0 && next < plan_.size(); ++next) {
      Planned& planned = plan_[next];
      if (launcher_.patience != 0 && next == start + kCandidatesOfAnImage) break;
      if (planned.has_run || planned.series.runs == 0 ||
          planned.series.program->threads.size() != leader.threads())
        continue;
      try {
        const Layout& layout = cargo.layouts.emplace_back(layout_of(*planned.series.program));
        const Task sample = {&layout, planned.series[0]};
        if (layout.round_cost() * planned.series.runs <= room && build_image(target_, {&sample, 1}))
          add(planned, layout, 0);
      } catch (const InputError&) {
        // It is refused in its turn.
      }
    }
  }

  // With more jobs, the images that would come next run beside it.
  void launch(std::uint64_t first) {
    const unsigned at_once = target_.is_emulator ? jobs_ / layout_->threads() : jobs_;
    std::deque<Cargo> cargoes(1);
    pack(cargoes[0], 0, first);
    std::vector<std::future<std::vector<Answer>>> others;
    for (std::size_t next = 1; next < plan_.size() && cargoes.size() < at_once; ++next) {
      if (plan_[next].has_run || plan_[next].series.runs == 0) continue;
      Cargo& cargo = cargoes.emplace_back();
      pack(cargo, next, 0);
      others.push_back(std::async(std::launch::async, [launcher = launcher_, &cargo]() mutable {
        return launcher.run(cargo.tasks);
      }));
    }
    for (std::size_t number = 0; number < cargoes.size(); ++number) {
      std::vector<Answer> answers =
          number == 0 ? launcher_.run(cargoes[0].tasks) : others[number - 1].get();
      for (const auto& [owner, trial] : cargoes[number].owners) owner->has_run = false;
      for (std::size_t index = 0; index < answers.size(); ++index) {
        const auto& [owner, trial] = cargoes[number].owners[index];
        owner->has_run = true;
        owner->answers[trial] = std::move(answers[index]);
      }
    }
  }

  Round round_of(const Answer& answer, const Trial& trial, const Placement& placement,
                 std::size_t index) const {
    std::vector<std::span<const Word>> rows;
    rows.reserve(layout_->threads());
    for (CoreId id = 0; id < layout_->threads(); ++id) {
      rows.push_back(std::span(answer.words[id])
                         .subspan(index * layout_->row_size(id), layout_->row_size(id)));
    }
    Round round = retrace(*layout_, target_.isa, rows);
    if (layout_->records_reads()) return round;

    // Pointers become the program's own again.
    const Addr copy = answer.arena + placement.start + index % trial.rounds * placement.stride;
    const auto translate_back = [&](Word& value) {
      const Addr address = truncate(value, target_.isa.word());
      if (const auto code = answer.code_addresses.find(address);
          code != answer.code_addresses.end())
        value = code->second;
      for (std::size_t location = 0; location < placement.offsets.size(); ++location) {
        const Addr inner = address - copy - placement.offsets[location];
        if (inner < sizeof(Word)) value = layout_->program().locations[location].address + inner;
      }
    };
    for (std::vector<Word>& registers : round.registers)
      std::ranges::for_each(registers, translate_back);
    std::ranges::for_each(round.memory, translate_back);
    return round;
  }

  const Target& target_;
  Model held_to_;
  Launcher launcher_;
  Coverage coverage_;
  bool heeds_bus_rules_;
  unsigned jobs_ = 1;
  std::vector<Retired> accesses_;
  std::deque<Planned> plan_;

  std::optional<Layout> layout_;
  std::optional<Judge> judge_;
  std::optional<Placement> placement_;  // of the last trial
  std::vector<Round> rounds_;
  unsigned selected_ = 0;
  Seen seen_;
};

}  // namespace

std::unique_ptr<Design> make_target_design(const Target& target, const Offline& offline,
                                           Model held_to, Features features,
                                           const std::string& wave) {
  return std::make_unique<TargetDesign>(target, offline, held_to, features, wave);
}

}  // namespace i2e::target
