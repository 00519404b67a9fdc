/* Reports a trap's cause, pc and value as a row, and then goes on to `finish`. */
trap:
  lla t0, park
  csrw mtvec, t0
  jal find_block
  .if USES_SIGNATURE
    lx a0, TEXT(a5)
    addi a0, a0, HEADER_BYTES
  .else
    addi a0, a5, SAVED
  .endif
  mv a4, a0
  csrr t0, mcause
  sx t0, 0(a4)
  addi a4, a4, WORD
  csrr t0, mepc
  sx t0, 0(a4)
  addi a4, a4, WORD
  csrr t0, mtval
  sx t0, 0(a4)
  addi a4, a4, WORD
  /* The others pass every meeting from now on, so this thread's turn comes. */
  li t0, 0x7ffff000
  sw t0, COUNTER(a5)
  li a1, 3 * WORD
  li a2, 1
  jal report_kind
