/* Every hart starts here. It goes on with its thread's number in a0, and its block in a5. */
  .globl _start
_start:
  lla t0, park
  csrw mtvec, t0
  jal find_block
  lla t0, trap
  csrw mtvec, t0
