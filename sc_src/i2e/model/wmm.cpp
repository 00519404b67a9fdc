// The rules of WMM, and the three that SC and TSO replace. PSO is WMM whose ib stays empty.

#include "i2e/model/rules.h"

namespace i2e::model {

bool wmm_nm(Firing& f) {
  return f.then([&] { f.execute_nm(); });
}

bool wmm_ld_sb(Firing& f) {
  if (!f.sb(f.i).exist(f.a)) return false;
  return f.then([&] { f.execute_load(f.sb(f.i).youngest(f.a)->value); });
}

bool wmm_ld_mem(Firing& f) {
  if (f.sb(f.i).exist(f.a)) return false;
  return f.then([&] {
    f.execute_load(f.m(f.a));
    f.ib(f.i).remove_addr(f.a);
  });
}

bool wmm_ld_ib(Firing& f) {
  const Entry& stale = f.chosen();
  if (!f.ib(f.i).holds(stale, f.a) || f.sb(f.i).exist(f.a)) return false;
  return f.then([&] {
    f.execute_load(stale.value);
    f.ib(f.i).remove_older(stale);
  });
}

bool wmm_st(Firing& f) {
  return f.then([&] {
    f.sb(f.i).enq(f.a, f.store_data());
    f.ib(f.i).remove_addr(f.a);
    f.execute();
  });
}

bool wmm_com(Firing& f) {
  if (!f.sb(f.i).empty()) return false;
  return f.then([&] { f.execute(); });
}

bool wmm_rec(Firing& f) {
  return f.then([&] {
    f.ib(f.i).clear();
    f.execute();
  });
}

bool wmm_deq_sb(Firing& f) {
  const Entry store = f.chosen();
  if (f.sb(f.i).oldest(store.cell) != &f.chosen()) return false;
  return f.then([&] {
    f.sb(f.i).remove_oldest(store.cell);
    wmm_write(f, store.cell, store.value);
  });
}

void wmm_write(Firing& f, Cell a, Word v) {
  if (f.layout().has_stamps()) return wmm_d_write(f, a, v, 0);
  const Word old = f.m(a);
  f.write_memory(a, v);
  if (f.model() < Model::wmm) return;
  for (CoreId j = 0; j < f.cores(); ++j) {
    if (j != f.i && !f.sb(j).exist(a)) f.ib(j).enq(a, old);
  }
}

bool sc_st(Firing& f) {
  return f.then([&] {
    f.write_memory(f.a, f.store_data());
    f.execute();
  });
}

bool tso_com(Firing& f) {
  if (!f.ins->tso_elides) return wmm_com(f);
  return f.then([&] { f.execute(); });
}

bool tso_deq_sb(Firing& f) { return f.sb(f.i).oldest() == &f.chosen() && wmm_deq_sb(f); }

}  // namespace i2e::model
