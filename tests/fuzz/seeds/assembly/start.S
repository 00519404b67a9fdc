.equ BITS, 3 << 4
.macro set csr
  li t0, BITS
  csrs \csr, t0
.endm
1: set 0x7c0
.if BITS > 2
  lw a0, 8(t0)  # why
.else
  .word 1
.endif
.rept 2
  bnez a0, 1b
.endr
  la a0, end + 4
.balign 8
end:
