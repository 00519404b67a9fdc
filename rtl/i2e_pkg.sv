// The messages that all blocks exchange. tb/rtl/pins.h packs the same layout.
//
// All of rtl/ stays within what Yosys 0.23 reads, which tests/rtl/synthesize checks:
// - Write i2e_pkg::name in full. No casts to a named type and no $bits of one; size casts work.
// - No `inside`, `return`, `break`, assignment patterns or packed arrays of two dimensions.
// - Keep structs in arrays of plain vectors, and copy an element to a struct to read a member.
// - A function cannot name a member of its argument.
// - In always_comb call functions outside any `if`, or their results count as latches.
package i2e_pkg;

  typedef logic [63:0] word_t;
  typedef logic [63:0] addr_t;
  // Names the store that wrote a value, so that a core can tell whether two loads read one store.
  typedef logic [63:0] tag_t;
  typedef logic [5:0] core_t;
  typedef logic [5:0] slot_t;

  // Not every block uses every constant.
  /* verilator lint_off UNUSEDPARAM */
  localparam tag_t InitialTag = '0;
  localparam tag_t NoTag = '1;
  // Whole words, so that each port's message starts at a word of a vector of them.
  localparam int unsigned ReqW = 288;
  localparam int unsigned RspW = 288;
  /* verilator lint_on UNUSEDPARAM */

  typedef enum logic [2:0] {
    KindNm,
    KindLoad,
    KindStore,
    KindCommit,
    KindReconcile,
    KindAmo,
    KindLr,
    KindSc
  } kind_e;

  typedef enum logic [3:0] {
    OpSwap,
    OpAdd,
    OpAnd,
    OpOr,
    OpXor,
    OpMin,
    OpMax,
    OpMinUnsigned,
    OpMaxUnsigned,
    OpCompareSwap
  } op_e;

  typedef enum logic [1:0] {
    OriginMemory,
    OriginStoreBuffer,
    OriginSegment
  } origin_e;

  typedef struct packed {
    logic [4:0] spare;    // 0
    logic [3:0] merged;   // the older stores that a store buffer has merged into this one
    op_e        op;
    logic [3:0] size;     // in bytes
    core_t      core;
    slot_t      slot;     // chosen by the sender to recognise the response
    kind_e      kind;
    tag_t       tag;      // of what it writes
    word_t      compare;  // of a compare-and-swap
    word_t      data;     // like each value, from the lowest bit up
    addr_t      address;
  } req_t;

  typedef struct packed {
    logic [8:0]  spare;    // 0
    logic [3:0]  size;
    logic        tells;    // `written` is filled in
    logic        failed;   // of an SC
    origin_e     origin;
    core_t       core;
    slot_t       slot;
    kind_e       kind;
    word_t       written;  // by an AMO
    tag_t        from;     // of the store that wrote all of the value, or NoTag
    word_t       value;
    addr_t       address;
  } rsp_t;

  /* verilator lint_off UNUSEDSIGNAL */
  function automatic rsp_t response_to(req_t req, word_t value, tag_t from, origin_e origin);
    // req's size, core, slot and kind lie just above its four words, and its address is the lowest.
    response_to = {9'b0, req[4*64+15+:4], 2'b0, origin, req[4*64+:15], 64'd0, from, value, req[63:0]};
  endfunction
  /* verilator lint_on UNUSEDSIGNAL */

  // Where an access starts in its doubleword. The address bits below its size do not count.
  function automatic logic [2:0] offset_of(logic [2:0] address, logic [3:0] size);
    offset_of = address & 3'(-size);
  endfunction

  // A bit for each byte of the doubleword that it takes.
  function automatic logic [7:0] lanes_of(logic [2:0] offset, logic [3:0] size);
    lanes_of = ~(8'hff << size) << offset;
  endfunction

  // The bits of a value of this size.
  function automatic word_t mask_of(logic [3:0] size);
    mask_of = ~({64{1'b1}} << {size, 3'b0});
  endfunction

  // The index of the lowest bit that is set, or 0 if none is.
  function automatic slot_t first_of(logic [63:0] set);
    logic [63:0] lowest;
    lowest = set & -set;
    first_of = {
      |(lowest & 64'hffffffff00000000),
      |(lowest & {2{32'hffff0000}}),
      |(lowest & {4{16'hff00}}),
      |(lowest & {8{8'hf0}}),
      |(lowest & {16{4'hc}}),
      |(lowest & {32{2'b10}})
    };
  endfunction

  // The first member of the set from `start` on, wrapping round. A random start makes a free choice.
  function automatic slot_t first_from(logic [63:0] set, slot_t start);
    logic [63:0] rest;
    rest = set & ({64{1'b1}} << start);
    first_from = first_of(rest != '0 ? rest : set);
  endfunction

endpackage
