/* Reports a trap's cause, pc and value and STARVED as a row, and then goes on to `finish`. A thread
   that starves comes here too. */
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
  /* If it waited for a thread that has trapped, it says -1, and leaves the end to that one. */
  li t4, 0x7ffff000
  lw t0, STARVED(a5)
  beqz t0, 4f
  for_others
    lw t3, COUNTER(t1)
    blt t3, t4, 3f
    li t0, -1
  3:
  end_others
4:
  sw t0, STARVED(a5)
  sx t0, 0(a4)
  addi a4, a4, WORD
  /* The others pass every meeting from now on, so this thread's turn comes. */
  sw t4, COUNTER(a5)
  fence rw, rw
  li a1, 4 * WORD
  li a2, 1
  jal report_kind
  lw t0, STARVED(a5)
  bgez t0, finish
  j park
