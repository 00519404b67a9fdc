/* A hart goes on with its thread's number in a0, and its block in a5. */
  jal find_block
  lla t0, trap
  csrw mtvec, t0
  .if UNITS_ON
    li t0, UNITS_ON
    csrs mstatus, t0
  .endif
