/* Makes a record of the rows from a0 up to a4 where they lie, with a header before them.
   s2 is the sum of the words, and s3 adds that up after each group of eight. */

.macro set_header place, register
  sx \register, \place(a0)
  add s2, s2, \register
.endm

report:
  li a2, 0
report_kind:                            /* a2 says whether it is a trap */
  li s2, 0
  li s3, 0
  lla t0, image_id
  lw s0, 0(t0)
  set_header AT_IMAGE, s0
  lw s0, TURN(a5)
  set_header AT_SERIAL, s0
  set_header AT_IS_TRAP, a2
  sub s0, a4, a0
  set_header AT_BYTES, s0

.if MAKES_SUMS
  /* Zeros fill the last group. */
  .set PADDING, 0
  .rept 7
    sx zero, PADDING(a4)
    .set PADDING, PADDING + WORD
  .endr
.if HAS_WINDOW
  /* Each word is also copied to its place in the window, which lies s1 bytes further. */
  li s1, WINDOW
  lla t0, begin_signature
  sub s1, s1, t0
.endif
  mv s5, a0
  bgeu s5, a4, 2f
1:
  lx s6, 0*WORD(s5)
  lx s7, 1*WORD(s5)
  lx s8, 2*WORD(s5)
  lx s9, 3*WORD(s5)
  lx s10, 4*WORD(s5)
  lx s11, 5*WORD(s5)
  lx t3, 6*WORD(s5)
  lx t4, 7*WORD(s5)
.if HAS_WINDOW
  add t5, s5, s1
  sx s6, 0*WORD(t5)
  sx s7, 1*WORD(t5)
  sx s8, 2*WORD(t5)
  sx s9, 3*WORD(t5)
  sx s10, 4*WORD(t5)
  sx s11, 5*WORD(t5)
  sx t3, 6*WORD(t5)
  sx t4, 7*WORD(t5)
.endif
  add s2, s2, s6
  add s2, s2, s7
  add s2, s2, s8
  add s2, s2, s9
  add s2, s2, s10
  add s2, s2, s11
  add s2, s2, t3
  add s2, s2, t4
  add s3, s3, s2
  addi s5, s5, 8 * WORD
  bltu s5, a4, 1b
2:
.if HAS_WINDOW
  add t5, a0, s1
  .set PLACE, AT_IMAGE
  .rept 4
    lx t0, PLACE(a0)
    sx t0, PLACE(t5)
    .set PLACE, PLACE + WORD
  .endr
  mv a0, t5
.endif
.else
  li s2, NO_SUM
  mv s3, s2
.endif
  sx s2, AT_SUM(a0)
  sx s3, AT_SUM_OF_SUMS(a0)
  li t0, HEADER_MARK
  sx t0, AT_MARK(a0)
  await_turn
  pass_turn
  ret
