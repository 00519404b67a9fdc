/* Sends the rows from a0 up to a4, each of a1 bytes, as one line of text.
     s0  the word at hand      s4  where the next character goes    s8   the oldest slot
     s1  words that repeat     s5  the next word                    s9   LONGEST_RUN
     s2  the sum               s6  the word above it                s10  1, or 0 at a UART
     s3  the sum of sums       s7  a code */

.macro put register
  sb \register, 0(s4)
  add s4, s4, s10
  add s2, s2, \register
  add s3, s3, s2
.endm

.macro put_character code
  li t0, \code
  put t0
.endm

.macro put_number register
  mv s0, \register
  jal sp, number
.endm

report:
  li a2, 0
report_kind:                            /* a2 says whether it is a trap */
  lx s4, TEXT(a5)
  li s10, 1
  .if !IS_LINUX && !HAS_UART_STATUS
    /* The thread whose turn it is writes straight to the UART. The others fill their buffers. */
    lw s0, TURN(a5)
    lla s6, turn
    lw t3, 0(s6)
    blt t3, s0, 1f
    fence
    li s4, UART
    li s10, 0
  1:
  .endif
  put_character 10
  put_character RECORD_START
  li s2, 0
  li s3, 0
  lla t0, image_id
  lw s0, 0(t0)
  jal sp, number
  lw s0, TURN(a5)
  jal sp, number
  put_number a2
  sub s0, a4, a0
  jal sp, number
  put_number a1

  /* The dictionary starts as zeros. */
  addi t0, a5, SLOTS * WORD
1:
  addi t0, t0, -4 * WORD
  sx zero, DICTIONARY(t0)
  sx zero, DICTIONARY+WORD(t0)
  sx zero, DICTIONARY+2*WORD(t0)
  sx zero, DICTIONARY+3*WORD(t0)
  bne t0, a5, 1b
  li s8, 0
  li s9, LONGEST_RUN
  bgeu a0, a4, .Lpacked

  /* The word after the last row differs from the one above it, which ends the search for a change. */
  sub s6, a4, a1
  lx t0, 0(s6)
  not t0, t0
  sx t0, 0(a4)
  mv s5, a0
  sub s6, a0, a1
.Lfirst_row:
  lx s0, 0(s5)
  addi s5, s5, WORD
  addi s6, s6, WORD

.Lchanged:
  /* Each byte of a stored value follows from the first, so a plain sum would be a poor hash. */
  srli t0, s0, 17
  add t0, t0, s0
  srli t1, t0, 7
  add t0, t0, t1
  andi t0, t0, 0xff
  add t2, t0, a5
  lbu s7, SLOT_BY_HASH(t2)
  slli t0, s7, WORD_SHIFT
  add t0, t0, a5
  lx t0, DICTIONARY(t0)
  addi s7, s7, FIRST_CODE
  beq t0, s0, .Lknown
  /* A new word takes the oldest slot, and is spelled out. */
  sb s8, SLOT_BY_HASH(t2)
  slli t0, s8, WORD_SHIFT
  add t0, t0, a5
  sx s0, DICTIONARY(t0)
  addi s8, s8, 1
  andi s8, s8, SLOTS - 1
  li s7, FIRST_CODE + NEW_WORD
  put s7
  jal sp, number
  j 1f
.Lknown:
  put s7
1:
  bltu s6, a0, .Lfirst_row

  /* Count the words that repeat the row above. */
  li s1, -1
1:
  lx s0, 0(s5)
  lx t0, 0(s6)
  addi s5, s5, WORD
  addi s6, s6, WORD
  addi s1, s1, 1
  beq t0, s0, 1b
  bltu a4, s5, .Lpacked
  beqz s1, .Lchanged
  bleu s1, s9, 2f
  li s7, FIRST_CODE + NEW_WORD + LONGEST_RUN
1:
  put s7
  sub s1, s1, s9
  bgtu s1, s9, 1b
2:
  addi s7, s1, FIRST_CODE + NEW_WORD
  put s7
  j .Lchanged

.Lpacked:
  put_character RECORD_END
  mv s5, s3
  put_number s2
  put_number s5
  put_character 10
  await_turn
  beqz s10, 1f
  lx s5, TEXT(a5)
  print
  .if !IS_LINUX
    /* If the buffer gave back other text than it got, the fault is not the UART's. */
    addi s2, s2, 10 + RECORD_START
    beqz s2, 1f
    lla s5, spoiled_mark
    addi s4, s5, 4
    print
  .endif
1:
  pass_turn
  ret

spoiled_mark:
  .word 10 | RECORD_START << 8 | RECORD_END << 16 | 10 << 24

/* Appends s0 as digits, the lowest first. The last digit is of another kind. */
number:
  li t1, LAST_DIGITS
  bltu s0, t1, 2f
1:
  andi t0, s0, (1 << DIGIT_BITS) - 1
  addi t0, t0, FIRST_CODE + LAST_DIGITS
  put t0
  srli s0, s0, DIGIT_BITS
  bgeu s0, t1, 1b
2:
  addi t0, s0, FIRST_CODE
  put t0
  jr sp
