/* The runtime has no stack. Three registers keep their values through a race:
     a3  the round's copy of the locations
     a4  the round's row of results
     a5  the thread's block of private words
   A routine returns through ra, and one that a routine calls through sp. */

/* A load and a store of a whole register. */
.macro lx register, address
  .if WORD == 8
    ld \register, \address
  .else
    lw \register, \address
  .endif
.endm

.macro sx register, address
  .if WORD == 8
    sd \register, \address
  .else
    sw \register, \address
  .endif
.endm

/* Waits until the word at a register has grown to a value. Changes t3 to t6.
   It spins for longer than a nap takes, so that harts that have a host core each find back into
   step. */
.macro wait_until counter, least
.Lwait_\@:
  .if SPINS == 0
    lw t3, 0(\counter)
    blt t3, \least, .Lwait_\@
  .else
    li t4, SPINS
  .Lspin_\@:
    lw t3, 0(\counter)
    bge t3, \least, .Lwaited_\@
    addi t4, t4, -1
    bnez t4, .Lspin_\@
    nap
    j .Lwait_\@
  .Lwaited_\@:
  .endif
.endm

/* Threads report in turn. From the first of these to the second, s0 and s6 must stay. */
.macro await_turn
  lw s0, TURN(a5)
  lla s6, turn
  wait_until s6, s0
  fence
.endm

.macro pass_turn
  fence
  addi t0, s0, 1
  sw t0, 0(s6)
  fence rw, rw
  addi t0, s0, THREADS
  sw t0, TURN(a5)
.endm
