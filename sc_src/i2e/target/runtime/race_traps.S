/* For a race that takes exceptions or interrupts, or runs in S-mode. Before an instruction that is
   to trap, the race puts into SKIP how many bytes to step over, or -1 to go on in M-mode. An ecall
   needs no such store, and so can come right behind an access. */

catch_traps:
  sw zero, SKIP(a5)
  sx zero, TAKEN(a5)
  lla t0, race_trap
  csrw mtvec, t0
  ret

release_traps:
  .if HAS_CLINT
    csrci mstatus, 8
    li t0, 0x88
    csrc mie, t0
  .endif
  lla t0, trap
  csrw mtvec, t0
  ret

.if HAS_CLINT
  /* Changes t0 and t1. */
  .macro stop_timer
    csrr t0, mhartid
    slli t0, t0, 3
    li t1, CLINT + 0x4000               /* mtimecmp */
    add t0, t0, t1
    li t1, -1
    sw t1, 4(t0)
    fence o, o
  .endm

allow_interrupts:
  stop_timer
  li t0, 0x88                           /* the timer's and the software interrupt */
  csrs mie, t0
  csrsi mstatus, 8
  ret
.endif

/* Counts in a byte of TAKEN for each kind. */
.macro count kind
  lbu t0, TAKEN+\kind(a5)
  addi t0, t0, 1
  sb t0, TAKEN+\kind(a5)
.endm

  .balign 64
race_trap:
  sx t0, INTERRUPTED(a5)
  sx t1, INTERRUPTED+WORD(a5)
  csrr t0, mcause
  bltz t0, .Linterrupt
  lw t1, SKIP(a5)
  bnez t1, 1f
  andi t0, t0, -4                       /* causes 8 to 11 are ecalls */
  addi t0, t0, -8
  lw t1, STARVED(a5)
  or t0, t0, t1
  li t1, 4
  beqz t0, 1f
  j trap
1:
  sw zero, SKIP(a5)
  bgtz t1, 2f
  li t0, 0x1800                         /* MPP */
  csrs mstatus, t0
  li t1, 4
  j 3f
2:
  count EXCEPTIONS
3:
  csrr t0, mepc
  add t0, t0, t1
  csrw mepc, t0
.Lresume:
  lx t0, INTERRUPTED(a5)
  lx t1, INTERRUPTED+WORD(a5)
  mret

.Linterrupt:
  .if HAS_CLINT
    andi t0, t0, 4
    bnez t0, 1f
    csrr t0, mhartid
    slli t0, t0, 2
    li t1, CLINT                        /* msip */
    add t0, t0, t1
    sw zero, 0(t0)
    fence o, o
    count SOFTWARE_INTERRUPTS
    j .Lresume
  1:
    stop_timer
    count TIMER_INTERRUPTS
    j .Lresume
  .else
    j trap
  .endif
