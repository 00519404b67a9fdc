#include "i2e/target/runtime/runtime.h"

#include <fmt/format.h>

#include <bit>

#include "i2e/target/run/records.h"

namespace i2e::target {
namespace {

struct RuntimeSource {
  std::string_view name;
  std::string_view text;
};

constexpr RuntimeSource kRuntimeSources[] = {
#include "runtime_sources.inc"
};

}  // namespace

void Runtime::emit_file(std::string_view name) {
  reader_.read(std::ranges::find(kRuntimeSources, name, &RuntimeSource::name)->text,
               std::string(name));
}

void Runtime::emit_users(const Snippet& code) {
  if (code.text.empty()) return;
  out_.comment("From the target file:");
  reader_.read(code.text + '\n', target_.name, code.line);
}

// All that the files know of the target, of a thread's block and of records.h.
void Runtime::define_constants() {
  const auto define = [this](std::initializer_list<std::pair<const char*, Word>> constants) {
    for (const auto& [name, value] : constants)
      reader_.define(name, static_cast<std::int64_t>(value));
  };
  const unsigned word = target_.isa.word();
  define({{"WORD", word},
          {"WORD_SHIFT", std::countr_zero(word)},
          {"HARTS", target_.harts},
          {"THREADS", threads_},
          {"FIRST_HART", first_hart_},
          {"IS_LINUX", target_.is_linux},
          {"USES_SIGNATURE", target_.uses_signature()},
          {"UART_READY", target_.uart_ready},
          {"UART_FULL", target_.uart_full},
          {"HAS_UNCACHED", target_.uncached_size != 0},
          {"HAS_SMRNMI", target_.isa.has("smrnmi")},
          {"HAS_SMDBLTRP", target_.isa.has("smdbltrp")}});
  constexpr Word kFloatsOn = 1 << 13, kVectorsOn = 1 << 9;
  const Features has = target_.real_core_features();
  define({{"UNITS_ON", (has.has(Feature::single_float) ? kFloatsOn : 0) |
                           (has.has(Feature::vector) ? kFloatsOn | kVectorsOn : 0)}});
  for (const auto& [name, address] : {std::pair{"UART", target_.uart},
                                      {"UART_STATUS", target_.uart_status},
                                      {"FINISH", target_.finish},
                                      {"CLINT", target_.clint},
                                      {"WINDOW", target_.window}}) {
    reader_.define(fmt::format("HAS_{}", name), address ? 1 : 0);
    if (address) define({{name, *address}});
  }
  define({{"COUNTER", kCounter},
          {"EPOCH", kEpoch},
          {"TURN", kTurn},
          {"TEXT", kText},
          {"SAVED", kSaved},
          {"STARVED", kStarved},
          {"SLOT_BY_HASH", kSlotByHash},
          {"DICTIONARY", kDictionary},
          {"BLOCK_BYTES", kBlockBytes},
          {"BLOCK_SHIFT", std::countr_zero(unsigned{kBlockBytes})}});
  if (target_.uses_signature()) {
    const auto at = [word](HeaderWord index) { return Word{word} * (index - kHeaderWords); };
    define({{"HEADER_BYTES", kHeaderWords * word},
            {"HEADER_MARK", kHeaderMark},
            {"NO_SUM", kNoSum},
            {"MAKES_SUMS", target_.bench.empty() || target_.window || !target_.stop.text.empty()},
            {"AT_MARK", at(kMark)},
            {"AT_IMAGE", at(kImage)},
            {"AT_SERIAL", at(kSerial)},
            {"AT_IS_TRAP", at(kIsTrap)},
            {"AT_BYTES", at(kBytes)},
            {"AT_SUM", at(kFirstSum)},
            {"AT_SUM_OF_SUMS", at(kSecondSum)}});
    static_assert(kGroupWords == 8, "report_signature.S sums so many words at a time");
  } else {
    define({{"RECORD_START", kRecordStart},
            {"RECORD_END", kRecordEnd},
            {"FIRST_CODE", kFirstCode},
            {"DIGIT_BITS", kDigitBits},
            {"LAST_DIGITS", kLastDigits},
            {"SLOTS", kSlots},
            {"NEW_WORD", kNewWord},
            {"LONGEST_RUN", kLongestRun}});
  }
}

void Runtime::emit_start() {
  define_constants();
  emit_file("common.S");
  emit_file(target_.is_linux ? "system_linux.S" : "system_bare.S");
  emit_file(target_.is_linux ? "start_linux.S" : "start_bare.S");
  if (!target_.is_linux) {
    emit_users(target_.start);
    emit_file("start_threads.S");
  }
  for (unsigned thread = 0; thread + 1 < threads_; ++thread) {
    const Assembler::Label other = out_.fresh("other");
    out_.constant(kT0, thread);
    out_.branch("bne", kA0, kT0, other);
    out_.jump(fmt::format("thread{}", thread));
    out_.place(other);
  }
  out_.jump(fmt::format("thread{}", threads_ - 1));
  if (!target_.is_linux) emit_file("find_block.S");
}

void Runtime::emit_meeting() { emit_file("meet.S"); }

void Runtime::emit_race_traps() {
  const auto define = [this](const char* name, Word value) {
    reader_.define(name, static_cast<std::int64_t>(value));
  };
  for (const auto& [name, value] : {std::pair<const char*, Word>{"SKIP", kSkip},
                                    {"TAKEN", kTaken},
                                    {"INTERRUPTED", kInterrupted},
                                    {"EXCEPTIONS", kExceptions},
                                    {"SOFTWARE_INTERRUPTS", kSoftwareInterrupts},
                                    {"TIMER_INTERRUPTS", kTimerInterrupts}})
    define(name, value);
  emit_file("race_traps.S");
  if (!map_.is_paged()) return;
  for (const auto& [name, value] :
       {std::pair<const char*, Word>{"TABLES", map_.tables()},
        {"ARENA", map_.arena()},
        {"MAPPED_PAGES", map_.mapped_pages()},
        {"SLOT_SHIFT", map_.slot_shift()},
        {"FIRST_SLOT", map_.first_slot()},
        {"LAST_SLOT", map_.last_slot()},
        {"WINDOW_SLOT", map_.window_slot()},
        {"HAS_BLOCK_OPERATIONS", target_.isa.has("zicbom") || target_.isa.has("zicboz")}})
    define(name, value);
  emit_file("paging.S");
}

// The user's code may change any register.
void Runtime::emit_stop() {
  if (target_.stop.text.empty()) return;
  if (target_.uses_signature()) {
    out_.address(kA0, "begin_signature");
    out_.address(kA1, "end_signature");
  }
  emit_users(target_.stop);
}

void Runtime::emit_reporting() {
  emit_file(target_.uses_signature() ? "report_signature.S" : "report_text.S");
  if (!target_.is_linux) {
    out_.align(256);
    emit_file("trap.S");
  }
  out_.place("finish");
  emit_stop();
  emit_file("finish.S");
}

void Runtime::emit_verdict() {
  if (!target_.is_linux) out_.align(64);
  emit_file("verdict.S");
  emit_stop();
  emit_file("verdict_end.S");
}

// In a page of its own, since an emulator is slow to write beside code.
void Runtime::emit_data(std::uint32_t id) {
  constexpr std::uint64_t kLine = 128;
  out_.align(4096);
  out_.place("blocks");
  out_.space(std::uint64_t{threads_} * kBlockBytes);
  out_.place("turn");
  out_.space(kLine);
  out_.place("image_id");
  out_.data(id, 4);
  out_.place("line_end");
  out_.data('\n', 4);
  for (const char* name : {"tohost", "fromhost"}) {
    if (target_.is_linux || target_.finish) break;
    out_.align(kLine);
    out_.place_global(name);
    out_.space(8);
  }
  out_.align(kLine);
  out_.end_file();
}

}  // namespace i2e::target
