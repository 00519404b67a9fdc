#include "i2e/scoreboard/session.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <system_error>

#include "i2e/check/lockstep/lockstep.h"
#include "i2e/check/trace/trace_writer.h"

namespace i2e::library {
namespace {

// The size of the first version of i2e_event, which every later library must go on taking.
constexpr std::uint32_t kFirstEventSize = 88;
static_assert(sizeof(i2e_event) == kFirstEventSize);
constexpr std::uint32_t kLargestEventSize = 1024;
constexpr std::uint32_t kKnownFlags = I2E_HAS_TAG | I2E_HAS_FROM | I2E_HAS_PC | I2E_HAS_TIME;

constexpr std::array kKinds = {EventKind::nm,      EventKind::load,      EventKind::store,
                               EventKind::commit,  EventKind::reconcile, EventKind::amo,
                               EventKind::lr,      EventKind::sc,        EventKind::sc,
                               EventKind::perform, EventKind::init};

inline const char* fault_in(const i2e_event* event) {
  if (event == nullptr) return "it is null";
  if (event->struct_size != sizeof *event) {
    if (const char* fault = fault_in_length(event, event->struct_size, kFirstEventSize))
      return fault;
  }
  if (event->kind >= kKinds.size()) return "kind is not an i2e_kind";
  if ((event->flags & ~kKnownFlags) != 0) return "flags has a bit that is not an i2e_flag";
  if (event->core >= I2E_MAX_CORES) return "core is not below 1024";
  if (!lockstep::is_valid_size(event->size)) return "size is not 0, 1, 2, 4 or 8 bytes";
  if (event->rd > 255) return "rd is not below 256";
  if ((event->flags & I2E_HAS_TAG) != 0 && (event->tag == kInitialTag || event->tag == kNoTag)) {
    return "a tag is neither 0, which names initial memory, nor UINT64_MAX";
  }
  return nullptr;
}

std::string cannot_write(const std::string& path) {
  return fmt::format("cannot write {}: {}", path, std::generic_category().message(errno));
}

}  // namespace

[[gnu::noinline]] const char* fault_in_length(const void* given, std::uint32_t struct_size,
                                              std::uint32_t known_size) {
  if (struct_size < known_size || struct_size > kLargestEventSize)
    return "struct_size is not the size of the struct";
  const auto* bytes = static_cast<const unsigned char*>(given);
  const bool unused = std::all_of(bytes + known_size, bytes + struct_size,
                                  [](unsigned char byte) { return byte == 0; });
  return unused ? nullptr : "it uses fields of a later version of the library";
}

void Session::start(const char* model) {
  const char* name = model != nullptr ? model : "";
  // WMO goes by timestamps, which events do not have.
  if (const std::optional<Model> found = find_model(name); found && found != Model::wmo) {
    model_ = *found;
    return;
  }
  std::string text = fmt::format("no model is called '{}'; the models are", name);
  for (const Model known : kAllModels)
    text += known == Model::wmo ? "" : fmt::format(" {}", name_of(known));
  refuse("bad-argument", text);
}

void Session::set_option(const char* name, std::uint64_t value) {
  const std::string_view option = name != nullptr ? name : "";
  // Each monitor sets this one, when its hart starts.
  if (option == "rvfi-requests" && value <= 1)
    return void(interpreter_.shows_requests = value != 0);
  if (!may_configure("options")) return;
  if (option == "reservation" && std::has_single_bit(value)) {
    reservation_ = value;
  } else if (option == "live" && value <= 1) {
    wants_live_ = value != 0;
  } else if (option == "unknown-initial" && value <= 1) {
    initial_is_unknown_ = value != 0;
  } else if (option == "zama16b" && value <= 1) {
    granule_ = 16 * value;
  } else if ((option == "zcmp" || option == "zclsd") && value <= 1) {
    (option == "zcmp" ? system_.has_zcmp : system_.has_zclsd) = value != 0;
  } else if (option == "cache-block" && std::has_single_bit(value) && value >= 8 && value <= 4096) {
    system_.cache_block = value;
  } else if (option == "tohost" || option == "fromhost") {
    (option == "tohost" ? system_.tohost : system_.fromhost) = value;
  } else {
    refuse("bad-argument",
           fmt::format(
               "no option '{}' takes {}; live, unknown-initial, zama16b, zcmp, zclsd and "
               "rvfi-requests take 0 or 1, "
               "reservation and cache-block a power of two, and tohost and fromhost an address",
               option, value));
  }
}

void Session::add_device(Addr first, Addr last) {
  if (first > last) return refuse("bad-argument", "a device's last address is below its first");
  system_.devices.add(first, last);
}

[[gnu::noinline]] void Session::choose_checker() {
  if (wants_live_ || granule_ != 0 || !is_i2e(model_) || initial_is_unknown_.value_or(false))
    return go_live(false);
  checker_.emplace(model_, window_ != 0 ? window_ : Lockstep::kDefaultWindow)
      .set_reservation(reservation_);
  std::uint64_t position = 0;
  for (const Event& init : std::exchange(first_inits_, {})) checker_->observe(init, ++position);
}

void Session::set_window(std::uint64_t window) {
  if (!may_configure("window")) return;
  if (window < 1 || window > I2E_MAX_WINDOW) {
    return refuse("bad-argument",
                  fmt::format("the window is 1 to {}, not {}", +I2E_MAX_WINDOW, window));
  }
  window_ = window;
}

void Session::set_trace(const char* path) {
  if (!may_configure("trace")) return;
  if (path == nullptr) return refuse("bad-argument", "the path of the trace is null");
  trace_path_ = path;
  trace_.reset(std::fopen(path, "we"));
  if (!trace_) refuse("cannot-write", cannot_write(trace_path_));
}

bool Session::may_configure(const char* what) {
  if (events_ == 0 && !checker_ && !live_) return true;
  refuse("out-of-turn", fmt::format("the {} must be set before the first event", what));
  return false;
}

[[gnu::always_inline]] inline bool Session::translate(const i2e_event* given, Event& event) {
  const char* fault = finished_ ? "the run has finished" : fault_in(given);
  if (fault != nullptr) [[unlikely]] {
    refuse_event(fault);
    return false;
  }
  if (!checker_ && !live_ && given->kind != I2E_INIT) [[unlikely]]
    choose_checker();
  event.kind = kKinds[given->kind];
  event.failed = given->kind == I2E_SC_FAIL;
  event.size = given->size;
  event.rd = given->rd;
  event.core = given->core;
  std::memcpy(event.rs.data(), given->rs, sizeof given->rs);
  event.address = given->address;
  event.read = given->read & lockstep::mask_of(given->size);
  event.written = given->written & lockstep::mask_of(given->size);
  event.tag = (given->flags & I2E_HAS_TAG) != 0 ? given->tag : kNoTag;
  event.from = (given->flags & I2E_HAS_FROM) != 0 ? given->from : kNoTag;
  event.pc = (given->flags & I2E_HAS_PC) != 0 ? given->pc : kAbsent;
  event.time = (given->flags & I2E_HAS_TIME) != 0 ? given->time : kAbsent;
  return true;
}

void Session::observe(const i2e_event* given) {
  Event event;
  if (!translate(given, event)) return;
  if (edge_.size() != 0 || live_) [[unlikely]] {
    flush();
    if (finding_.status != Status::ok) return;
  }
  check(event);
}

void Session::post(const i2e_event* given) {
  Event event;
  if (!translate(given, event)) return;
  if (event.time == kAbsent) return refuse("bad-argument", "a posted event needs a time");
  if (event.time < edge_time_) {
    return refuse("out-of-turn", fmt::format("an event of time {} was posted after one of time {}",
                                             event.time, edge_time_));
  }
  if (event.time != std::exchange(edge_time_, event.time)) flush();
  if (finding_.status != Status::ok) return;
  if (event.kind == EventKind::init) return check(event);
  const std::size_t posted = live_ ? live_->posted.size() : edge_.size();
  if (posted == I2E_MAX_EDGE_EVENTS) {
    return refuse("out-of-turn",
                  fmt::format("over {} events have the time {}; is its unit longer than a cycle?",
                              posted, edge_time_));
  }
  if (live_) return live_->posted.push_back({given->lane, event});
  edge_.add(event, given->lane);
}

void Session::flush() {
  if (live_) return flush_live();
  if (!checker_) return;
  const lockstep::Time before = checker_->state().gts;
  const Event* stuck = edge_.settle(*this);
  edge_.note_writes(before + 1, checker_->state().gts);
  if (stuck != nullptr) check(*stuck);
}

void Session::finish(bool drained) {
  flush();
  if (live_) live_->sequencer.release_all(std::bind_front(&Session::decode, this));
  finished_ = true;
  if (finding_.status != Status::ok) return;
  if (events_ == inits_ && (!live_ || live_->follower.obstacle().status == Status::ok))
    return refuse("no-events", "the run ended without a single instruction");
  if (live_) {
    summary_ = live_->races.summary(live_->names);
    live_->checker.finish(drained);
    conclude_live();
  } else if (drained && !checker_->check_drained()) {
    return conclude(checker_->report().finding());
  }
  close_trace();
}

bool Session::attempt(const Event& event) {
  if (!checker_->attempt(event, events_ + 1)) return false;
  record(event);
  return true;
}

bool Session::may_hold(const Event& read) const {
  const lockstep::Cell* cell = checker_->state().find_cell(read.address);
  return cell == nullptr || ((cell->history.latest().value ^ read.read) &
                             lockstep::mask_of(cell->size) & lockstep::mask_of(read.size)) == 0;
}

inline void Session::check(const Event& event) {
  inits_ += event.kind == EventKind::init ? 1 : 0;
  record(event);
  if (checker_) [[likely]] {
    if (!checker_->observe(event, events_)) blame(event);
  } else {
    live_ ? check_live(event) : first_inits_.push_back(event);
  }
}

inline void Session::record(const Event& event) {
  ++events_;
  if (!trace_) return;
  line_.clear();
  append_event(line_, event);
  // A failure stays in the stream's error flag, for close_trace.
  std::fwrite(line_.data(), 1, line_.size(), trace_.get());
}

[[gnu::noinline]] void Session::blame(const Event& event) {
  Finding finding = checker_->report().finding();
  const bool order_matters = finding.status == Status::failed && finding.cause != "never-written";
  const auto& race = checker_->report().race();
  if (order_matters &&
      (edge_.rests_on_guess(event) || (race && edge_.shared_by(race->first, race->second)))) {
    finding.status = Status::undecided;
    finding.cause = "ambiguous-edge";
    finding.text = "not decided; in the order that was tried, " + finding.text +
                   lockstep::detail("but",
                                    "writes on one clock edge may have come in another order; say "
                                    "which by their times, or for one address by their lanes");
  }
  conclude(std::move(finding));
}

void Session::close_trace() {
  if (!trace_) return;
  const bool lost_lines = std::ferror(trace_.get()) != 0;
  if (std::fclose(trace_.release()) == 0 && !lost_lines) return;
  const std::string why = cannot_write(trace_path_);
  if (finding_.status == Status::ok) {
    finding_ = {Status::bad_input, "cannot-write", why};
  } else {
    finding_.text += lockstep::detail("also", why);
  }
}

void Session::conclude(Finding finding) {
  finding_ = std::move(finding);
  close_trace();
}

[[gnu::noinline]] void Session::refuse_event(const char* fault) {
  refuse(finished_ ? "out-of-turn" : "bad-argument",
         fmt::format("event {} is refused: {}", events_ + edge_.size() + 1, fault));
}

void Session::refuse(const char* cause, std::string text) {
  conclude({Status::bad_input, cause, std::move(text)});
}

}  // namespace i2e::library
