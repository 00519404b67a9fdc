/* How to nap, print and end on a bare machine. */

.if HAS_CLINT
  .equ SPINS, 0x20000
.else
  .equ SPINS, 0
.endif

/* Sleeps for 100 ticks of the timer, which gives an emulator's host core to another hart. */
.macro nap
  csrr t5, mhartid
  slli t5, t5, 3
  li t6, CLINT + 0x4000                 /* mtimecmp */
  add t5, t5, t6
  li t6, CLINT + 0xbff8                 /* mtime */
  .if WORD == 4
    lw t3, 4(t6)
    sw t3, 4(t5)
  .endif
  lx t3, 0(t6)
  addi t3, t3, 100
  sx t3, 0(t5)
  li t3, 0x80                           /* the timer's interrupt */
  csrs mie, t3
  wfi
  csrc mie, t3
.endm

/* Sends the bytes from s5 up to s4 to the UART, and takes each from s2. */
.macro print
  li t1, UART
  .if HAS_UART_STATUS
    li t2, UART_STATUS
  .endif
.Lprint_\@:
  .if HAS_UART_STATUS
    lb t0, 0(t2)
    .if UART_FULL
      andi t0, t0, UART_FULL
      bnez t0, .Lprint_\@
    .else
      andi t0, t0, UART_READY
      beqz t0, .Lprint_\@
    .endif
  .endif
  lbu t0, 0(s5)
  addi s5, s5, 1
  sub s2, s2, t0
  sb t0, 0(t1)
  .if HAS_UART_STATUS
    fence o, i
  .endif
  bne s5, s4, .Lprint_\@
.endm

/* A UART that is ready may still hold 64 bytes and be sending one more. Blank lines push them out. */
.macro drain_output
  .if HAS_UART_STATUS
    li s6, 66
  .Ldrain_\@:
    lla s5, line_end
    addi s4, s5, 1
    print
    addi s6, s6, -1
    bnez s6, .Ldrain_\@
  .endif
.endm

.macro clear_double_trap
  .if WORD == 8
    li t0, 1 << 42
    csrc mstatus, t0
  .else
    li t0, 1 << 10
    csrc 0x310, t0                      /* mstatush */
  .endif
.endm

/* Ends the program, through a test finisher or else through tohost. */
.macro exit_with code
  fence
  .if HAS_FINISH
    li t1, FINISH
    li t0, 0x5555
    sw t0, 0(t1)
  .else
    lla t1, tohost
    slli t0, \code, 1
    ori t0, t0, 1
    sx t0, 0(t1)
    .if WORD == 4
      sw zero, 4(t1)
    .endif
  .endif
  fence
  j park
.endm
