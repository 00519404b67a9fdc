#include "i2e/check/lockstep/lockstep.h"

#include "i2e/check/lockstep/cells.h"
#include "i2e/check/lockstep/checker.h"

namespace i2e {

Lockstep::Lockstep(Model model, std::uint32_t window)
    : checker_(std::make_unique<lockstep::Checker>(model, window)) {}
Lockstep::Lockstep(Lockstep&&) noexcept = default;
Lockstep& Lockstep::operator=(Lockstep&&) noexcept = default;
Lockstep::~Lockstep() = default;

void Lockstep::set_names(const Names& names) { checker_->report().set_names(names); }

void Lockstep::set_reservation(std::uint64_t bytes) { checker_->set_reservation(bytes); }

void Lockstep::reset() { checker_->reset(); }

bool Lockstep::observe(const Event& event) {
  return checker_->observe(event, checker_->state().position + 1);
}

bool Lockstep::observe(const Event& event, std::uint64_t position) {
  return checker_->observe(event, position);
}

bool Lockstep::check_drained() { return checker_->check_drained(); }

const Finding& Lockstep::finding() const { return checker_->report().finding(); }

ReadInfo Lockstep::last_read() const { return checker_->last_read(); }

Word Lockstep::memory(Addr address, std::uint8_t size) const {
  return lockstep::read_memory(checker_->state(), address, size);
}

}  // namespace i2e
