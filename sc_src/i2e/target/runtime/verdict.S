/* The end of a reproducer, which reports nothing else. */
.if !IS_LINUX
trap:
  j park
.endif

/* Says PASS if a0 is 0 and else FAIL, and ends the program. */
finish:
  mv s0, a0
  li t0, 0x53534150                     /* "PASS" */
  beqz s0, 1f
  li t0, 0x4c494146                     /* "FAIL" */
1:
  lla s5, text0
  sw t0, 0(s5)
  li t0, 10
  sw t0, 4(s5)
  fence rw, rw
  addi s4, s5, 5
  .if !USES_SIGNATURE
    print
  .endif
