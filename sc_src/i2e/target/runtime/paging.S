/* The program's code and the runtime's words are mapped to themselves, in large pages. The copies of
   the locations are mapped twice more in small pages, and a third table is for the races to change. */

.equ PAGE, 4096
.equ LEAF, 0xcf                         /* valid, any access, and A and D set */

/* Maps the large page whose number is in t0 to itself. */
.macro map_to_itself
  slli t2, t0, WORD_SHIFT
  add t2, t2, s0
  slli t3, t0, SLOT_SHIFT - 2
  ori t3, t3, LEAF
  sx t3, 0(t2)
.endm

.macro point entry, table
  li t2, \entry
  li t3, ((\table) >> 2) | 1
  sx t3, 0(t2)
.endm

/* One thread calls this, before the first race. */
map_pages:
  li s0, TABLES
  li t1, TABLES + 5 * PAGE
  mv t0, s0
1:
  sx zero, 0(t0)
  sx zero, WORD(t0)
  sx zero, 2*WORD(t0)
  sx zero, 3*WORD(t0)
  addi t0, t0, 4 * WORD
  bne t0, t1, 1b

  li t0, FIRST_SLOT
  li t1, LAST_SLOT
1:
  map_to_itself
  addi t0, t0, 1
  bleu t0, t1, 1b
  .if HAS_CLINT
    li t0, CLINT >> SLOT_SHIFT
    map_to_itself
  .endif

  .if WORD == 8
    .equ DIRECTORY, TABLES + PAGE
    point TABLES + WINDOW_SLOT * WORD, DIRECTORY
  .else
    .equ DIRECTORY, TABLES + WINDOW_SLOT * WORD
  .endif
  point DIRECTORY, TABLES + 2 * PAGE
  point DIRECTORY + WORD, TABLES + 3 * PAGE
  point DIRECTORY + 2 * WORD, TABLES + 4 * PAGE

  /* A synonym lies one page further in its table, so that the two differ in bit 12. */
  li t0, TABLES + 2 * PAGE
  li t1, TABLES + 2 * PAGE + MAPPED_PAGES * WORD
  li t2, TABLES + 3 * PAGE + WORD
  li t3, (ARENA >> 2) | LEAF
1:
  xori t4, t3, PAGE >> 2                /* neighbours change places */
  sx t4, 0(t0)
  sx t4, 0(t2)
  addi t0, t0, WORD
  addi t2, t2, WORD
  addi t3, t3, PAGE >> 2
  bne t0, t1, 1b
  ret

/* Each thread calls this, once the tables are visible. */
start_paging:
  /* A hart with no PMP may trap here. */
  lla t0, 1f
  csrw mtvec, t0
  li t0, -1
  csrw pmpaddr0, t0
  csrwi pmpcfg0, 0x1f
  j 1f
  .balign 64
1:
  .if HAS_SMDBLTRP
    clear_double_trap
  .endif
  lla t0, trap
  csrw mtvec, t0
  csrw medeleg, zero
  csrw mideleg, zero
  .if HAS_BLOCK_OPERATIONS
    li t0, 0xf0                         /* S-mode may use them all */
    csrs menvcfg, t0
  .endif
  .if WORD == 8
    li t0, (8 << 60) | (TABLES >> 12)
  .else
    li t0, (1 << 31) | (TABLES >> 12)
  .endif
  csrw satp, t0
  sfence.vma
  ret

/* Returns in S-mode. An interrupt must not come between these. */
enter_supervisor:
  csrci mstatus, 8
  li t0, 0x1800
  csrc mstatus, t0
  li t0, 0x800
  csrs mstatus, t0
  csrw mepc, ra
  mret
