/* Each hart runs this after the user's `start` code. It says on IO that it has arrived, that it has
   fought the others for a line, and that it has written LINES lines which its cache held. */
  csrr a0, mhartid
  li t0, HARTS
  bgeu a0, t0, park
  slli a1, a0, 6
  li t0, IO
  add s0, t0, a1
  li s1, MARK
  lw zero, 0(s0)                        /* so that a cache would keep the stores */
  sw s1, 0(s0)
  fence

  li s2, SCRATCH
  slli t0, a0, 2
  add s3, s2, t0
  li t1, ROUNDS
1:
  lw t2, 0(s2)
  sw t1, 0(s3)
  slli t0, t1, 8
  add t0, t0, s2
  lw t2, 0(t0)
  fence
  addi t1, t1, -1
  bnez t1, 1b
  sw s1, 4(s0)
  fence

  li t0, LINES_AT
  slli t1, a0, 6 + LINES_SHIFT
  add t0, t0, t1
  li t1, 1 << LINES_SHIFT
1:
  lw t2, 0(t0)
  fence r, w
  sw s1, 0(t0)
  addi t0, t0, 64
  addi t1, t1, -1
  bnez t1, 1b
  fence
  sw s1, 8(s0)
  fence
park:
  j park
