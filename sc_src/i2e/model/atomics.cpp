// The atomics, which are the same in every model.

#include "i2e/model/rules.h"

namespace i2e::model {
namespace {

bool may_write(Firing& f) {
  return f.model() == Model::tso ? f.sb(f.i).empty() : !f.sb(f.i).exist(f.a);
}

void write_atomically(Firing& f, Word v) {
  if (f.layout().has_stamps()) {
    wmm_d_write(f, f.a, v, f.gts().value + 1);
  } else {
    wmm_write(f, f.a, v);
  }
  f.ib(f.i).remove_addr(f.a);
}

void stamp_with_gts(Firing& f) {
  if (f.model() == Model::wmm_d) f.stamp_result(f.gts().value);
}

void end_sc(Firing& f, Word status) {
  f.ps(f.i).reservation = kNoCell;
  f.execute(status);
  stamp_with_gts(f);
}

}  // namespace

bool atomic_amo(Firing& f) {
  if (!may_write(f)) return false;
  return f.then([&] {
    const Word old = f.m(f.a);
    write_atomically(f, amo_result(f.ins->op, f.ins->size, old, f.right(), f.reg(f.ins->rs3)));
    f.execute_load(old);
    stamp_with_gts(f);
  });
}

bool atomic_lr(Firing& f) {
  return wmm_ld_mem(f) && f.then([&] {
    f.ps(f.i).reservation = f.a;
    stamp_with_gts(f);
  });
}

bool atomic_sc(Firing& f) {
  if (f.ps(f.i).reservation != f.a || !may_write(f)) return false;
  return f.then([&] {
    write_atomically(f, f.store_data());
    end_sc(f, 0);
  });
}

bool atomic_sc_fail(Firing& f) {
  return f.then([&] { end_sc(f, 1); });
}

}  // namespace i2e::model
