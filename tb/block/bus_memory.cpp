#include "block/bus_memory.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/base/input_error.h"
#include "i2e/program/semantics.h"

namespace i2e {
namespace {

constexpr std::size_t kTransfersShown = 12;

Extent::Lanes lanes_in_use(Word doubleword) {
  Extent::Lanes lanes = 0;
  for (unsigned lane = 0; lane < 8; ++lane) lanes |= ((doubleword >> 8 * lane & 0xff) != 0) << lane;
  return lanes;
}

}  // namespace

bool BusMemory::is_one_transfer(const Request& amo) const {
  return sends_amos_ && amo.kind == Kind::amo && amo.op != Op::compare_swap &&
         amo.size <= bus_.word_bytes;
}

void BusMemory::refuse_what_it_lacks(const Program& program) const {
  for (const Thread& thread : program.threads) {
    for (Pc pc = 0; pc < thread.code.size(); ++pc) {
      const Instruction& ins = thread.code[pc];
      if (!is_atomic(ins.kind) ||
          is_one_transfer({.kind = ins.kind, .op = ins.op, .size = ins.size}))
        continue;
      throw InputError(
          program.file, thread.source[pc].line,
          fmt::format("the block has no {}, and cannot run `{}`",
                      bus_.has_amos ? "exclusive accesses" : "atomics", thread.source[pc].text));
    }
  }
}

void BusMemory::start_run() {
  const Program& program = *context().program;
  sends_amos_ = bus_.has_amos && (!bus_.has_exclusives || !scheduler().random().one_in(4));
  if (!bus_.has_exclusives) refuse_what_it_lacks(program);
  jobs_.clear();
  cells_.clear();
  past_.clear();
  for (const Addr place :
       place_doublewords(program, doublewords(), bus_.ranges, scheduler().random()))
    cells_.push_back({place});
  reservations_.assign(program.threads.size(), std::nullopt);
  start_bus();
}

void BusMemory::issue(const Request& request) {
  const int index = doublewords().find(request.address);
  Response response = response_to(request);
  // Such an access is on a wrong path, or else the monitor refuses it.
  if (index < 0) return complete(response);
  Cell& cell = cells_[index];
  if (request.kind == Kind::sc && !may_succeed(request)) {
    response.failed = true;
    return complete(response);
  }
  if (request.kind != Kind::amo) cell.used |= lanes_in_use(request.bytes().placed(request.data));
  if (!is_on_errand()) {
    cell.used |= first_word_of(request).lanes();
    cell.upper |= request.bytes().lanes() & ~first_word_of(request).lanes();
  }
  jobs_.push_back({.request = request, .cell = &cell, .written = request.data});
  start_jobs();
}

// The memory's monitor watches only the first word of an LR.
bool BusMemory::evades_monitor(const Job& job, CoreId core) const {
  const std::optional<Request>& lr = reservations_[core];
  const Request& write = job.request;
  return lr && write.core != core && write.kind != Kind::load && write.kind != Kind::lr &&
         write.bytes().overlaps(lr->bytes()) && !write.bytes().overlaps(first_word_of(*lr));
}

// An exclusive write must follow an exclusive read of the same bytes.
bool BusMemory::may_succeed(const Request& sc) {
  const bool is_evaded =
      std::ranges::any_of(jobs_, [&](const Job& job) { return evades_monitor(job, sc.core); });
  const std::optional<Request> lr = std::exchange(reservations_[sc.core], std::nullopt);
  return lr && lr->bytes() == sc.bytes() && !is_evaded;
}

void BusMemory::start_jobs() {
  for (Job& job : jobs_) {
    if (job.is_active || (job.cell->is_wide() && job.cell->active != 0)) continue;
    job.is_active = true;
    ++job.cell->active;
    job.words = job.cell->is_wide() || is_on_errand()
                    ? job.request.size / first_word_of(job.request).size()
                    : 1;
    job.word = 0;
    job.writes = job.request.kind == Kind::store || job.request.kind == Kind::sc;
    job.read = 0;
    start_transfer(job);
  }
}

void BusMemory::start_transfer(Job& job) {
  const Extent first = first_word_of(job.request);
  const unsigned size = first.size();
  const bool is_exclusive = is_atomic(job.request.kind) && job.word == 0;
  const Kind kind =
      job.writes ? (is_exclusive ? Kind::sc : Kind::store) : (is_exclusive ? Kind::lr : Kind::load);
  job.transfer = {.kind = kind,
                  .size = static_cast<std::uint8_t>(size),
                  .slot = job.request.slot,
                  .core = job.request.core,
                  .address = job.cell->place + first.offset() + job.word * size,
                  .data = job.writes ? truncate(job.written >> 8 * size * job.word, size) : 0};
  job.sent = elapsed();
  if (is_one_transfer(job.request)) {
    job.transfer.kind = Kind::amo;
    job.transfer.op = job.request.op;
    job.transfer.data = truncate(job.request.data, size);
  } else if (kind == Kind::lr) {
    reservations_[job.request.core] =
        job.request.kind == Kind::lr ? std::optional(job.request) : std::nullopt;
  }
  transfer(job.transfer);
}

BusMemory::Jobs::iterator BusMemory::job_of(const Response& response) {
  return std::ranges::find_if(
      jobs_, [&](const Job& job) { return job.is_active && answers(response, job.transfer); });
}

void BusMemory::transferred(const Response& response) {
  const auto job = job_of(response);
  past_.push_back({elapsed(), job->request.address, job->transfer, response});
  if (response.failed) return job->request.kind == Kind::sc ? finish(job, true) : retry(*job);
  if (!job->writes) job->read |= response.value << 8 * job->transfer.size * job->word;
  if (++job->word < job->words) return start_transfer(*job);
  job->request.kind == Kind::amo && job->transfer.kind != Kind::amo && !job->writes
      ? end_reading(job)
      : finish(job, false);
}

// An AMO is an exclusive read and an exclusive write, until the write succeeds.
void BusMemory::end_reading(Jobs::iterator job) {
  const Request& amo = job->request;
  job->written = amo_result(amo.op, amo.size, job->read, amo.data, amo.compare);
  const Extent::Lanes written = lanes_in_use(amo.bytes().placed(job->written));
  job->cell->used |= written;
  if (job->words == 1 && (written & ~first_word_of(amo).lanes()) != 0) return retry(*job);
  job->writes = true;
  job->word = 0;
  start_transfer(*job);
}

// The random pause keeps cores from taking a monitor from each other for ever.
void BusMemory::retry(Job& job) {
  job.transfer = {.kind = Kind::nm};
  const Ticks longest = std::min(Ticks{8} << std::min(++job.attempts, 16U), kHorizon);
  call_after(duration_of(scheduler().random().below(longest)), [this, &job] {
    job.is_active = false;
    --job.cell->active;
    start_jobs();
  });
}

void BusMemory::finish(Jobs::iterator job, bool failed) {
  Response response = response_to(job->request, job->read);
  response.failed = failed;
  for (CoreId core = 0; job->cell->is_wide() && core < reservations_.size(); ++core) {
    if (evades_monitor(*job, core)) reservations_[core].reset();
  }
  --job->cell->active;
  jobs_.erase(job);
  start_jobs();
  complete(response);
}

void BusMemory::refused(const Request& request, const std::string& status) {
  Finding finding =
      error_response(job_of(response_to(request))->request, *context().program, status, elapsed());
  finding.text += fmt::format("\n  sent as: {} bytes at {:#x}, in the block's range {}",
                              request.size, request.address, to_string(bus_.ranges));
  context().fail(std::move(finding));
}

// The oldest transfer that is under way, if it has waited for long or nothing more can happen.
std::string BusMemory::lost_request() const {
  const Job* oldest = nullptr;
  for (const Job& job : jobs_) {
    if (job.is_active && job.transfer.kind != Kind::nm &&
        (oldest == nullptr || job.sent < oldest->sent))
      oldest = &job;
  }
  if (oldest == nullptr ||
      (sc_core::sc_pending_activity() && elapsed() - oldest->sent < 8 * kHorizon))
    return "";
  const std::string what = fmt::format("the {}, sent at tick {} as {} bytes at {:#x}",
                                       describe(oldest->request, *context().program), oldest->sent,
                                       oldest->transfer.size, oldest->transfer.address);
  return has_taken(oldest->transfer) ? "a lost request: the block took and never answered " + what
                                     : "the block never takes " + what;
}

std::string BusMemory::history(std::optional<Addr> address) const {
  std::string text;
  for (const Addr one : address ? std::vector{*address} : awaited_addresses()) {
    const int index = doublewords().find(one);
    if (index < 0) continue;
    std::string lines;
    std::size_t shown = 0;
    for (auto past = past_.rbegin(); past != past_.rend() && shown < kTransfersShown; ++past) {
      if ((past->address ^ one) >= sizeof(Word) || (address && past->tick > context().refused_at))
        continue;
      ++shown;
      const Request& sent = past->transfer;
      const bool writes = sent.kind == Kind::store || sent.kind == Kind::sc;
      lines.insert(
          0,
          fmt::format("\n    t={} core {} {}{} {} in {} bytes at {:#x}{}", past->tick, sent.core,
                      sent.kind == Kind::amo ? "atomically "
                      : is_atomic(sent.kind) ? "exclusively "
                                             : "",
                      writes                   ? "wrote"
                      : sent.kind == Kind::amo ? "changed"
                                               : "read",
                      context().program->describe_value(writes ? sent.data : past->response.value),
                      sent.size, sent.address, past->response.failed ? ", which failed" : ""));
    }
    if (lines.empty()) continue;
    text += fmt::format("\n  the last answers about {}, which is at {:#x}:{}",
                        context().program->describe_address(one),
                        cells_[index].place + one % sizeof(Word), lines);
  }
  return text;
}

}  // namespace i2e
