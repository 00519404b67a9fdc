#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>
#include <chrono>
#include <cstdio>
#include <new>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"
#include "i2e/base/text.h"
#include "i2e/check/trace/elf_image.h"
#include "i2e/check/trace_check.h"
#include "i2e/cli/printer.h"
#include "i2e/cli/search_options.h"
#include "i2e/explore/log_check.h"
#include "i2e/riscv/isa.h"

namespace i2e {
namespace {

class CheckCommand final : public Command {
 public:
  About about() const override {
    return {"check",
            "Judge an event trace, a commit log, Axe's traces, or a litmus7 log from hardware",
            "  i2e check run.trace --model wmm-d\n"
            "  i2e check run.trace --model rvwmo --live --strongest\n"
            "  i2e check run.trace --model wmm-d --black-box --picture why.dot\n"
            "  i2e check - --format axe --model tso < tests.axe\n"
            "  i2e check WMO tests.axe\n"
            "  i2e check board.log --model wmm-d --tests litmus"};
  }

  void declare(Options& options) override {
    options.words(
        "FILE", words_,
        "The trace, or the logs of one run; - is standard input. Or MODEL FILE, as Axe takes them");
    options.text("--model", "NAME", model_,
                 fmt::format("The model to hold it to: {}", fmt::join(trace_model_names(), ", ")));
    options.flag("--black-box", black_box_, "Judge only the values and each core's own order");
    options.flag("--live", live_,
                 "The same as the run goes, in flat memory, and with any performs");
    options.flag("--strongest", trace_.names_strongest,
                 "Also name the strongest models that the run fits");
    options.choice("--format", format_, {kFormats.begin(), kFormats.end()},
                   "axe for a file named *.axe, else by its content");
    options.repeated("--tests", "PATH", tests_,
                     "FILE is a log of the litmus tests here; may be repeated");
    options.text("--initial", "WHAT", initial_,
                 "Memory starts as zero, unknown (for a commit log), or an ELF file");
    options.repeated("--device", "A..B", devices_,
                     "In a commit log, leave out these addresses; may be repeated");
    options.text("--isa", "STRING", isa_, "The harts' instruction set, as rv64gc_zama16b");
    options.number("--cache-block", reading_.system.cache_block, 8, 4096,
                   "Bytes that cbo.zero clears, where a log does not show them");
    options.choice("--xlen", xlen_, {"32", "64"}, "Of a commit log whose pcs do not show it");
    options.number("--reservation", trace_.black_box.reservation, 1, Word{1} << 63,
                   "An SC may succeed in the aligned block of this size around its LR");
    options.flag("--drained", trace_.drained, "Fail if a store is still buffered at the end");
    options.number("--window", trace_.window, 1, 1U << 30,
                   "In lockstep, writes to remember for each address; live, events");
    options.number("--effort", trace_.black_box.effort, 1, 1'000'000,
                   "Multiplies the black-box budget");
    options.flag("-i,--ignore-timestamps", trace_.ignores_timestamps, "Of Axe's traces, under wmo");
    options.flag("-g,--global-clock", global_clock_, "Axe's option for POW; it changes nothing");
    options.text("--picture", "FILE", picture_, "Write the reason for the first NO, for Graphviz");
    options.flag("--json", json_, "Print the results as JSON");
    search_.declare(options);
  }

  Status run() override {
    const bool acts_as_axe = words_.size() == 2 && model_.empty() &&
                             !(trace_.names_strongest && !find_model(lower(words_[0])));
    if (acts_as_axe) model_ = words_.front(), words_.erase(words_.begin());
    const std::string& file = words_.front();
    if (acts_as_axe || (format_.empty() && lower(file).ends_with(".axe"))) format_ = "axe";
    if (!tests_.empty()) format_ = "log";
    take_options();
    if (json_) print_json_start("check");
    try {
      check();
    } catch (const InputError& error) {
      print({file, file, Status::bad_input, "bad-input", error.what()});
    } catch (const std::bad_alloc&) {
      CaseResult result = {file, file, Status::undecided, "out-of-memory",
                           file + ": not decided: out of memory, or over --max-memory"};
      result.verdict = "UNKNOWN";
      format_ == "axe" ? print_axe(result) : print(result);
    }
    if (json_) print_json_end(status_);
    // Axe's NO is an answer, and scripts written for it take any other exit code for a crash.
    return acts_as_axe ? status_but_no_ : status_;
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::array kFormats = {"events", "commits", "axe", "log"};

  void take_options() {
    model_ = lower(model_.empty() && trace_.names_strongest ? "rvwmo" : model_);
    if (model_.empty()) throw InputError("check needs --model");
    if (model_ == "pow")
      throw InputError("Axe's model POW is not supported; its SC, TSO, PSO and WMO are");
    const std::optional<Model> model = find_model(model_);
    if (!model) {
      throw InputError(fmt::format("no model is called '{}'; there are {}", model_,
                                   fmt::join(trace_model_names(), ", ")));
    }
    trace_.model = *model;
    if (black_box_ && live_) throw InputError("give either --black-box or --live");
    if (black_box_) trace_.checker = TraceOptions::Checker::black_box;
    if (live_) trace_.checker = TraceOptions::Checker::live;
    if (std::popcount(trace_.black_box.reservation) > 1)
      throw InputError("--reservation takes a power of two");
    reading_.keeps_all = trace_.names_strongest;
    reading_.commits.takes_turns = live_;
    if (!isa_.empty()) take_isa();
    if (!xlen_.empty()) reading_.commits.xlen = std::stoi(xlen_);
    if (!std::has_single_bit(reading_.system.cache_block))
      throw InputError("--cache-block takes a power of two");
    for (const std::string& range : devices_) {
      const auto [first, last] = parse_range("--device", range, ~Word{0});
      reading_.system.devices.add(first, last);
    }
  }

  void take_isa() {
    const std::optional<riscv::IsaString> isa = riscv::parse_isa_string(lower(isa_));
    if (!isa)
      throw InputError(
          fmt::format("--isa takes an instruction set, as rv64gc_zama16b, not '{}'", isa_));
    reading_.commits.xlen = isa->xlen;
    reading_.system.has_zcmp = isa->has("zcmp") || isa->has("zcmt") || isa->has("zce");
    reading_.system.has_zclsd = isa->has("zclsd");
    trace_.black_box.granule = isa->has("zama16b") ? 16 : 0;
  }

  void set_initial_memory(const std::string& initial) {
    if (initial == "zero") return;
    if (initial == "unknown") {
      trace_.black_box.initial_byte = [](Addr) { return std::nullopt; };
      return;
    }
    const auto image = std::make_shared<ElfImage>(initial);
    reading_.system.tohost = image->tohost;
    reading_.system.fromhost = image->fromhost;
    trace_.black_box.initial_byte = [image](Addr address) { return image->byte_at(address); };
  }

  void check() {
    std::vector<std::unique_ptr<LineReader>> opened;
    std::vector<LineReader*> files;
    files.reserve(words_.size());
    for (const std::string& path : words_)
      files.push_back(opened.emplace_back(open_lines(path)).get());
    LineReader& lines = *files[0];
    const FileFormat format = reading_.format =
        format_.empty()
            ? guess_format(lines)
            : static_cast<FileFormat>(std::ranges::find(kFormats, format_) - kFormats.begin());
    if (files.size() > 1 && format != FileFormat::commits)
      throw InputError(lines.name(), 0,
                       "this is no commit log, and check takes one FILE of any other kind");
    if (format == FileFormat::log) {
      return check_log(lines, tests_, search_.subject(model_),
                       [this](const CaseResult& one) { print(one); });
    }
    set_initial_memory(!initial_.empty()               ? initial_
                       : format == FileFormat::commits ? "unknown"
                                                       : "zero");
    // A log's searches count their own memory.
    cap_memory(search_.given_bytes().value_or(physical_memory() / 2));
    if (format == FileFormat::axe)
      return check_axe(lines, trace_, [this](const CaseResult& one) { print_axe(one); });
    RunFile run(files, reading_);
    print(check_run(run, trace_));
  }

  void print(const CaseResult& result) {
    note(result);
    if (json_ || result.status == Status::bad_input) return;
    fmt::print("{}{}{}", result.log, result.explanation, result.explanation.empty() ? "" : "\n");
  }

  // A generator may wait for each answer before it writes the next trace.
  void print_axe(const CaseResult& result) {
    note(result);
    if (json_ || result.status == Status::bad_input) return;
    fmt::print("{}\n", result.verdict);
    std::fflush(stdout);
    if (result.status != Status::ok) fmt::print(stderr, "{}\n", result.explanation);
  }

  void note(const CaseResult& result) {
    if (result.status == Status::bad_input) fmt::print(stderr, "{}\n", result.explanation);
    const Clock::time_point started = std::exchange(last_result_, Clock::now());
    if (json_) {
      CaseResult timed = result;
      timed.seconds = std::chrono::duration<double>(last_result_ - started).count();
      print_json_item(to_json(timed), printed_++);
    }
    status_ = worst(status_, result.status);
    if (result.status != Status::failed) status_but_no_ = worst(status_but_no_, result.status);
    if (picture_.empty() || result.picture.empty()) return;
    write_file(std::exchange(picture_, {}), result.picture);
  }

  std::vector<std::string> words_;
  std::string model_;
  std::string format_;
  std::string picture_;
  std::vector<std::string> tests_;
  std::string initial_;
  std::string isa_;
  std::string xlen_;
  std::vector<std::string> devices_;
  bool black_box_ = false;
  bool live_ = false;
  bool global_clock_ = false;
  bool json_ = false;
  TraceOptions trace_;
  RunFile::Reading reading_;
  SearchFlags search_;

  std::uint64_t printed_ = 0;
  Status status_ = Status::ok;
  Status status_but_no_ = Status::ok;
  Clock::time_point last_result_ = Clock::now();
};

}  // namespace

std::unique_ptr<Command> make_check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace i2e
