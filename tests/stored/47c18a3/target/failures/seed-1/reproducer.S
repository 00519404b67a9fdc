/* Repeats a race. Says FAIL if it sees values that the memory model forbids, and else PASS. */
/* riscv64-linux-gnu-as -march=rv32ima_zicsr -mno-relax THIS.S -o this.o */
/* riscv64-linux-gnu-ld -m elf32lriscv -N -Ttext=0x40000000 this.o -o this.elf */
  .globl _start
_start:
  lla x5, park
  csrrw x0, 0x305, x5
  jal x1, find_block
  lla x5, trap
  csrrw x0, 0x305, x5
  addi x5, x0, 0
  bne x10, x5, .Lother1
  jal x0, thread0
.Lother1:
  jal x0, thread1
/* Sets x10 to this hart's thread and x15 to its block. A spare hart is parked. */
find_block:
  csrrs x10, 0xf14, x0
  addi x5, x0, 2
  bgeu x10, x5, park
  lla x15, blocks
  slli x5, x10, 10
  add x15, x15, x5
  jalr x0, 0(x1)
park:
  wfi
  jal x0, park
thread0:
  lui x5, 0x72db9
  addi x5, x5, 623
  sw x5, 136(x15)
  addi x5, x0, 200
.Lagain2:
  sw x5, 160(x15)
/* P0 of test.litmus, seed 416808221: first set up a copy of the locations for each round. */
  lla x13, arena+4032
  lla x14, rows0
.Lround3:
  sw x0, 0(x13)
  addi x13, x13, 128
  addi x14, x14, 12
  lla x5, rows0+384
  beq x14, x5, .Ldone4
  jal x0, .Lround3
.Ldone4:
  jal x1, synchronize
  lla x13, arena+4032
  lla x14, rows0
.Lround5:
/* Draw random bits, meet the others, and wait a little. */
  lw x12, 136(x15)
  slli x5, x12, 13
  xor x12, x12, x5
  srli x5, x12, 17
  xor x12, x12, x5
  slli x5, x12, 5
  xor x12, x12, x5
  sw x12, 136(x15)
  slli x5, x12, 21
  bge x5, x0, .Lcold6
  addi x6, x13, 0
  lw x5, 0(x6)
.Lcold6:
  slli x5, x12, 20
  bge x5, x0, .Lcold7
  addi x6, x13, 64
  lw x5, 0(x6)
.Lcold7:
  jal x1, meet
  sw x10, -4(x14)
  addi x5, x5, 1
  sw x5, 0(x15)
  andi x5, x12, 31
.Ldelay8:
  addi x5, x5, -1
  bge x5, x0, .Ldelay8
test0_P0_race:
  addi x17, x13, 64
  addi x16, x13, 0
  addi x10, x0, 1
  sw x10, 0(x17)
  addi x10, x0, 2
  amoswap.w.rl x1, x10, (x16)
  sw x1, 0(x14)
test0_P0_end:
  addi x13, x13, 128
  addi x14, x14, 12
  lla x5, rows0+384
  beq x14, x5, .Ldone9
  jal x0, .Lround5
.Ldone9:
  jal x1, synchronize
  sw x10, -4(x14)
/* Record the final values. */
  lla x13, arena+4032
  lla x14, rows0
.Lround10:
  lw x5, 0(x13)
  sw x5, 4(x14)
  addi x13, x13, 128
  addi x14, x14, 12
  lla x5, rows0+384
  beq x14, x5, .Ldone11
  jal x0, .Lround10
.Ldone11:
  jal x1, synchronize
/* Look in each round's rows for the forbidden values. */
  addi x11, x0, 0
.Llook12:
  addi x12, x0, 0
  lla x14, rows0
  slli x5, x11, 2
  add x14, x14, x5
  slli x5, x11, 3
  add x14, x14, x5
  lw x5, 0(x14)
  addi x6, x0, 0
  xor x5, x5, x6
  or x12, x12, x5
  lw x5, 4(x14)
  addi x6, x0, 3
  xor x5, x5, x6
  or x12, x12, x5
  lla x14, rows1
  slli x5, x11, 2
  add x14, x14, x5
  slli x5, x11, 3
  add x14, x14, x5
  lw x5, 0(x14)
  addi x6, x0, 0
  xor x5, x5, x6
  or x12, x12, x5
  lw x5, 4(x14)
  addi x6, x0, 1
  xor x5, x5, x6
  or x12, x12, x5
  addi x10, x0, 1
  bne x12, x0, .Ldiffers13
  jal x0, finish
.Ldiffers13:
  addi x11, x11, 1
  addi x5, x0, 32
  beq x11, x5, .Ldone14
  jal x0, .Llook12
.Ldone14:
  lw x5, 160(x15)
  addi x5, x5, -1
  beq x5, x0, .Ldone15
  jal x0, .Lagain2
.Ldone15:
  addi x10, x0, 0
  jal x0, finish
thread1:
  lui x5, 0x2b18e
  addi x5, x5, 399
  sw x5, 136(x15)
  addi x5, x0, 200
.Lagain16:
  sw x5, 160(x15)
/* P1 of test.litmus, seed 416808221: first set up a copy of the locations for each round. */
  lla x13, arena+4032
  lla x14, rows1
.Lround17:
  sw x0, 64(x13)
  addi x13, x13, 128
  addi x14, x14, 12
  lla x5, rows1+384
  beq x14, x5, .Ldone18
  jal x0, .Lround17
.Ldone18:
  jal x1, synchronize
  lla x13, arena+4032
  lla x14, rows1
.Lround19:
/* Draw random bits, meet the others, and wait a little. */
  lw x12, 136(x15)
  slli x5, x12, 13
  xor x12, x12, x5
  srli x5, x12, 17
  xor x12, x12, x5
  slli x5, x12, 5
  xor x12, x12, x5
  sw x12, 136(x15)
  slli x5, x12, 21
  bge x5, x0, .Lcold20
  addi x6, x13, 0
  lw x5, 0(x6)
.Lcold20:
  slli x5, x12, 20
  bge x5, x0, .Lcold21
  addi x6, x13, 64
  lw x5, 0(x6)
.Lcold21:
  jal x1, meet
  sw x10, -4(x14)
  addi x5, x5, 1
  sw x5, 0(x15)
  andi x5, x12, 31
.Ldelay22:
  addi x5, x5, -1
  bge x5, x0, .Ldelay22
test0_P1_race:
  addi x16, x13, 0
  addi x17, x13, 64
  addi x10, x0, 3
  sw x10, 0(x16)
  fence w,r
  lw x1, 0(x17)
  sw x1, 0(x14)
test0_P1_end:
  addi x13, x13, 128
  addi x14, x14, 12
  lla x5, rows1+384
  beq x14, x5, .Ldone23
  jal x0, .Lround19
.Ldone23:
  jal x1, synchronize
  sw x10, -4(x14)
/* Record the final values. */
  lla x13, arena+4032
  lla x14, rows1
.Lround24:
  lw x5, 64(x13)
  sw x5, 4(x14)
  addi x13, x13, 128
  addi x14, x14, 12
  lla x5, rows1+384
  beq x14, x5, .Ldone25
  jal x0, .Lround24
.Ldone25:
  jal x1, synchronize
  lw x5, 160(x15)
  addi x5, x5, -1
  beq x5, x0, .Ldone26
  jal x0, .Lagain16
.Ldone26:
  addi x10, x0, 0
  jal x0, park
/* Waits for all threads. Sets x10 to whether another had begun the last race. */
meet:
  lw x11, 128(x15)
  addi x5, x11, 2
  sw x5, 0(x15)
  sw x5, 128(x15)
  addi x10, x0, 0
  xori x6, x15, 1024
  lw x28, 0(x6)
  slt x28, x11, x28
  or x10, x10, x28
  xori x6, x15, 1024
.Lwait29:
  lw x28, 0(x6)
  blt x28, x5, .Lwait29
  jalr x0, 0(x1)
synchronize:
  addi x2, x1, 0
  fence rw,rw
  jal x1, meet
  fence rw,rw
  jalr x0, 0(x2)
  .space 32
trap:
  jal x0, park
/* Says PASS if x10 is 0 and else FAIL, and ends the program. */
finish:
  addi x8, x10, 0
  lui x5, 0x53534
  addi x5, x5, 336
  beq x8, x0, .Lchosen31
  lui x5, 0x4c494
  addi x5, x5, 326
.Lchosen31:
  lla x21, text0
  sw x5, 0(x21)
  addi x5, x0, 10
  sw x5, 4(x21)
  fence rw,rw
  addi x20, x21, 5
  lui x6, 0x10000
.Lprint32:
  lbu x5, 0(x21)
  addi x21, x21, 1
  sb x5, 0(x6)
  bne x21, x20, .Lprint32
  fence iorw,iorw
  lui x6, 0x100
  lui x5, 0x5
  addi x5, x5, 1365
  sw x5, 0(x6)
  fence iorw,iorw
  jal x0, park
  .space 3032
blocks:
  .space 2048
turn:
  .space 128
image_id:
  .word 0x41332112
  .space 124
  .bss
text0:
  .space 384
rows0:
  .space 512
text1:
  .space 384
rows1:
  .space 512
arena:
  .space 8320
