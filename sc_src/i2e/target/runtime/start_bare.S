/* Every hart starts here, and then runs the user's `start` code. */
  .globl _start
_start:
  lla t0, park
  csrw mtvec, t0
  /* With these extensions a hart starts as if in a trap, and another would be fatal. */
  .if HAS_SMRNMI
    csrsi 0x744, 8                      /* mnstatus.NMIE */
  .endif
  .if HAS_SMDBLTRP
    clear_double_trap
  .endif
