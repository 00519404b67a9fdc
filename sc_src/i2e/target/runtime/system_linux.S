/* How to nap, print and end as a Linux process. */

.equ SPINS, 0x4000
.equ WRITE, 64
.equ EXIT, 93
.equ EXIT_GROUP, 94
.equ SCHED_YIELD, 124
.equ CLONE, 220

.macro system_call number
  li a7, \number
  ecall
.endm

/* Gives the processor to a thread that has none. */
.macro nap
  mv t5, a0
  system_call SCHED_YIELD
  mv a0, t5
.endm

/* Sends the bytes from s5 up to s4 to the standard output. */
.macro print
.Lprint_\@:
  li a0, 1
  mv a1, s5
  sub a2, s4, s5
  system_call WRITE
  bgez a0, .Lwritten_\@
  j give_up
.Lwritten_\@:
  add s5, s5, a0
  bne s5, s4, .Lprint_\@
.endm

.macro drain_output
.endm

.macro exit_with code
  fence
  mv a0, \code
  system_call EXIT_GROUP
.endm
