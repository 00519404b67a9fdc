/* What stands between these two runs with t1 at the block of each other thread. */
.macro for_others
  .if THREADS == 2
    xori t1, a5, BLOCK_BYTES
  .else
    lla t1, blocks
    .if THREADS == 1
      addi t2, t1, BLOCK_BYTES
    .else
      li t2, THREADS * BLOCK_BYTES
      add t2, t1, t2
    .endif
  1:
    beq t1, a5, 2f
  .endif
.endm

.macro end_others
  .if THREADS != 2
  2:
    addi t1, t1, BLOCK_BYTES
    bne t1, t2, 1b
  .endif
.endm

/* Waits for all threads. A thread's counter goes up by two at each meeting, and is odd in a race.
   Leaves the new count in t0, and in a0 whether another thread had begun the last race. */
meet:
  lw a1, EPOCH(a5)
  addi t0, a1, 2
  sw t0, COUNTER(a5)
  sw t0, EPOCH(a5)
  fence rw, rw                          /* a core may keep a lone store for very long */
  li a0, (THREADS == 1) & 1
  for_others
    lw t3, COUNTER(t1)
    slt t3, a1, t3
    or a0, a0, t3
  end_others
  for_others
    wait_until t1, t0
  end_others
  ret

.macro fence_all
  .if HAS_UNCACHED
    fence
  .else
    fence rw, rw
  .endif
.endm

/* The same between fences. */
synchronize:
  mv sp, ra
  fence_all
  jal meet
  fence_all
  jr sp
