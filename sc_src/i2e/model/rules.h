#pragma once

// Each rule returns whether its guard holds. The caller has checked the kind of the instruction.

#include "i2e/model/firing.h"

namespace i2e::model {

bool wmm_nm(Firing& f);
bool wmm_ld_sb(Firing& f);
bool wmm_ld_mem(Firing& f);
bool wmm_ld_ib(Firing& f);
bool wmm_st(Firing& f);
bool wmm_com(Firing& f);
bool wmm_rec(Firing& f);
bool wmm_deq_sb(Firing& f);

bool sc_st(Firing& f);
bool tso_com(Firing& f);
bool tso_deq_sb(Firing& f);

bool wmm_d_nm(Firing& f);
bool wmm_d_ld_sb(Firing& f);
bool wmm_d_ld_mem(Firing& f);
bool wmm_d_ld_ib(Firing& f);
bool wmm_d_st(Firing& f);
bool wmm_d_rec(Firing& f);
bool wmm_d_deq_sb(Firing& f);

bool wmm_s_st(Firing& f);
bool wmm_s_deq_sb(Firing& f);
bool wmm_s_copy(Firing& f);

bool atomic_amo(Firing& f);
bool atomic_lr(Firing& f);
bool atomic_sc(Firing& f);
bool atomic_sc_fail(Firing& f);

// A model's own rule, and the same for an access or a store of any number of cells.
bool apply_to_cell(Firing& f, Rule rule);
bool apply_to_cells(Firing& f, Rule rule);

// What DeqSb does to memory and to the other processors' ib, which atomics do too.
void wmm_write(Firing& f, Cell a, Word v);
void wmm_d_write(Firing& f, Cell a, Word v, Timestamp sts);

}  // namespace i2e::model
