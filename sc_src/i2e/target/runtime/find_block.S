/* Sets a0 to this hart's thread and a5 to its block. A spare hart is parked. */
find_block:
  csrr a0, mhartid
  .if FIRST_HART != 0
    li t0, HARTS
    bgeu a0, t0, park
    addi a0, a0, -FIRST_HART
    bgez a0, 1f
    add a0, a0, t0
  1:
  .endif
  li t0, THREADS
  bgeu a0, t0, park
  lla a5, blocks
  slli t0, a0, BLOCK_SHIFT
  add a5, a5, t0
  ret

park:
  wfi
  j park
