#pragma once

// RISC-V's fences and annotations as Commit and Reconcile, by the table of docs/models.md.

#include "i2e/base/event.h"
#include "i2e/model/model_name.h"

namespace i2e {

constexpr bool needs_lowering(const Event& event) {
  return event.kind >= EventKind::fence || event.ordering.is_annotated();
}

// Calls `take` with each event that stands for `event` under a model of the paper.
template <class Take>
void lower_event(const Event& event, Model model, Take take) {
  const auto mark = [&](EventKind kind, Reg rd = 0) {
    take(Event{.kind = kind, .rd = rd, .core = event.core, .pc = event.pc, .time = event.time});
  };
  const auto fence = [&](bool after_writes, bool before_reads) {
    if (after_writes && (before_reads || model != Model::tso)) mark(EventKind::commit);
    if (before_reads) mark(EventKind::reconcile);
  };
  const Ordering order = event.ordering;
  if (event.kind == EventKind::branch) return mark(EventKind::nm, event.rd);
  if (event.kind == EventKind::fence) {
    if (order.tso) return fence(false, true), fence(true, false);
    if (!order.is_fence()) return;
    return fence((order.pred & (Ordering::kW | Ordering::kO)) != 0,
                 (order.succ & (Ordering::kR | Ordering::kI)) != 0);
  }
  const bool is_plain = event.kind == EventKind::load || event.kind == EventKind::store;
  if (order.release) is_plain ? fence(true, event.reads()) : mark(EventKind::commit);
  Event bare = event;
  bare.ordering = {};
  take(bare);
  if (order.acquire) fence(event.kind == EventKind::store, true);
}

}  // namespace i2e
