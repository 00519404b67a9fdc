// The protocol between the MSI caches and their directory. tb/rtl/msi_observer.cpp mirrors it.
package i2e_msi_pkg;

  typedef enum logic [3:0] {
    MsgNone,
    // From a cache.
    MsgGetS,
    MsgGetM,
    MsgPut,
    MsgProbeAck,
    // From the directory. The last three are the probes.
    MsgData,
    MsgPutAck,
    MsgInvalidate,
    MsgDowngrade,
    MsgRecall
  } message_e;

  // Not every block uses every constant.
  /* verilator lint_off UNUSEDPARAM */
  localparam int unsigned WordBits = 2;  // of the address, that pick a doubleword of a line
  localparam int unsigned LineWords = 1 << WordBits;
  localparam int unsigned LineLow = WordBits + 3;
  localparam int unsigned DataW = 136 * LineWords;
  localparam int unsigned MessageW = 96;
  localparam int unsigned NoteW = 96;
  /* verilator lint_on UNUSEDPARAM */

    // A line travels beside it, and counts only with MsgData or `dirty`.
  typedef struct packed {
    logic [20:0]        spare;         // 0
    logic               dirty;
    logic [5:0]         core;          // the cache that sent it
    message_e           kind;
    logic [63:LineLow]  address;
    logic [LineLow-1:0] spare_offset;  // 0
  } message_t;

  // The three fields of each doubleword, which i2e_access_unit explains.
  typedef struct packed {
    logic [8*LineWords-1:0]  older;
    logic [64*LineWords-1:0] tag;
    logic [64*LineWords-1:0] value;
  } line_t;

// A transient state XY is on its way from X to Y.
  typedef enum logic [3:0] {
    LineI,
    LineS,
    LineM,
    LineIS,
    LineIM,
    LineSM,
    LineSI,
    LineMI,
    LineII
  } line_e;

  // In a transient state the directory waits for the answers to its probes.
  typedef enum logic [2:0] {
    DirI,
    DirS,
    DirM,
    DirSI,
    DirMS,
    DirMI
  } directory_e;

  // What a cache or the directory does in a cycle, for coverage and reports.
  typedef struct packed {
    logic [4:0]  spare;       // 0
    logic        hit;
    logic        under_miss;  // a cache serves a request while one of its lines is on its way
    logic        waits;       // a probe waits in the cache, or a request is turned away
    logic        replacing;   // the directory makes room for another address
    logic        stale_put;
    logic [5:0]  core;        // that sent the message to the directory
    logic [3:0]  sent;
    logic [3:0]  received;
    logic [3:0]  next_state;
    logic [3:0]  state;
    logic [63:LineLow] address;
    logic [LineLow-1:0] spare_offset;  // 0
  } note_t;

  // A cache with 2**n sets takes the low n bits.
  /* verilator lint_off UNUSEDSIGNAL */
  function automatic logic [15:0] cache_set(logic [63:LineLow] address);
    cache_set = address[LineLow+:16] ^ address[LineLow+2+:16];
  endfunction
  /* verilator lint_on UNUSEDSIGNAL */

endpackage
