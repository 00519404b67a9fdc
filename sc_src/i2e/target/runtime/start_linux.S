/* Clones all threads but the last. Each goes on with its number in a0, and its block in a5. */
  .globl _start
_start:
  li s0, 0
  lla a5, blocks
.Lclone:
  li t0, THREADS - 1
  beq s0, t0, .Lstarted
  li a0, 0x50f00                        /* CLONE_VM, FS, FILES, SIGHAND, THREAD and SYSVSEM */
  addi a1, a5, BLOCK_BYTES
  system_call CLONE
  bltz a0, give_up
  beqz a0, .Lstarted
  addi s0, s0, 1
  addi a5, a5, BLOCK_BYTES
  j .Lclone

give_up:
  li a0, 2
  system_call EXIT_GROUP
park:
  li a0, 0
  system_call EXIT

.Lstarted:
  mv a0, s0
