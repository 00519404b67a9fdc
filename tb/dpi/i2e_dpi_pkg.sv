// libi2e_scoreboard for SystemVerilog. Each i2e_dpi_* function keeps the contract of the
// i2e_scoreboard_* function of the same name in i2e/scoreboard.h.
package i2e_dpi_pkg;

  typedef enum int {
    I2E_OK = 0,
    I2E_VIOLATION = 1,
    I2E_BAD_INPUT = 2,
    I2E_UNDECIDED = 3
  } i2e_status_e;

  typedef enum logic [3:0] {
    I2E_NM = 0,
    I2E_LOAD = 1,
    I2E_STORE = 2,
    I2E_COMMIT = 3,
    I2E_RECONCILE = 4,
    I2E_AMO = 5,
    I2E_LR = 6,
    I2E_SC = 7,
    I2E_SC_FAIL = 8,
    I2E_PERFORM = 9,
    I2E_INIT = 10
  } i2e_kind_e;

  // A tag, a from or a pc that is not given.
  localparam logic [63:0] I2E_NONE = '1;

  import "DPI-C" function chandle i2e_dpi_create(string model);
  import "DPI-C" function void i2e_dpi_destroy(chandle scoreboard);
  import "DPI-C" function int i2e_dpi_set_window(chandle scoreboard, longint unsigned window);
  import "DPI-C" function int i2e_dpi_set_trace(chandle scoreboard, string path);
  import "DPI-C" function int i2e_dpi_set_option(chandle scoreboard, string name, longint unsigned value);
  import "DPI-C" function int i2e_dpi_add_device(
    chandle scoreboard, longint unsigned first, longint unsigned last
  );
  // i2e_scoreboard_retire, from the signals of one RVFI channel. `order` may be I2E_NONE.
  import "DPI-C" function int i2e_dpi_rvfi(
    chandle scoreboard, longint unsigned now, int unsigned core, int unsigned xlen,
    longint unsigned order, int unsigned insn, bit trap, longint unsigned pc,
    longint unsigned rd_wdata, longint unsigned address, int unsigned rmask, int unsigned wmask,
    longint unsigned rdata, longint unsigned wdata
  );
  // `rs` holds up to four registers, a byte each.
  import "DPI-C" function int i2e_dpi_post(
    chandle scoreboard, longint unsigned now, int unsigned kind, int unsigned core,
    int unsigned lane, longint unsigned address, int unsigned size, longint unsigned read,
    longint unsigned written, int unsigned rd, int unsigned rs, longint unsigned tag,
    longint unsigned from, longint unsigned pc
  );
  import "DPI-C" function int i2e_dpi_flush(chandle scoreboard);
  import "DPI-C" function int i2e_dpi_finish(chandle scoreboard, bit drained);
  import "DPI-C" function int i2e_dpi_status(chandle scoreboard);
  import "DPI-C" function longint unsigned i2e_dpi_events(chandle scoreboard);
  import "DPI-C" function string i2e_dpi_cause(chandle scoreboard);
  import "DPI-C" function string i2e_dpi_report(chandle scoreboard);
  import "DPI-C" function string i2e_dpi_summary(chandle scoreboard);

  // No port may be a chandle, so monitors find their scoreboard here, by name.
  chandle i2e_shared_handles[string];

  // Gives the scoreboard to the monitors whose Scoreboard parameter is `name`.
  function automatic void i2e_share(chandle scoreboard, string name = "");
    i2e_shared_handles[name] = scoreboard;
  endfunction

  function automatic chandle i2e_shared(string name = "");
    if (i2e_shared_handles.exists(name) == 0) begin
      $fatal(1, "i2e: no scoreboard is shared as '%s'; call i2e_share before reset ends", name);
    end
    return i2e_shared_handles[name];
  endfunction

  // Make one with i2e_event, which later versions keep compatible.
  typedef struct packed {
    logic valid;
    i2e_kind_e kind;
    logic [31:0] core;
    logic [63:0] address;
    logic [31:0] size;
    logic [63:0] read;
    logic [63:0] written;
    logic [7:0] rd;
    logic [31:0] rs;
    logic [63:0] tag;
    logic [63:0] from;
    logic [63:0] pc;
  } i2e_event_t;

  // Clears what the kind and the size leave unused, so that an X there does no harm.
  function automatic i2e_event_t i2e_event(
      logic valid, i2e_kind_e kind, logic [31:0] core, logic [63:0] address = 0,
      logic [31:0] size = 0, logic [63:0] read = 0, logic [63:0] written = 0, logic [7:0] rd = 0,
      logic [31:0] rs = 0, logic [63:0] tag = I2E_NONE, logic [63:0] from = I2E_NONE,
      logic [63:0] pc = I2E_NONE);
    logic reads = kind inside {I2E_LOAD, I2E_AMO, I2E_LR};
    logic writes = kind inside {I2E_STORE, I2E_AMO, I2E_SC, I2E_PERFORM, I2E_INIT};
    logic accesses = reads || writes || kind == I2E_SC_FAIL;
    logic [63:0] mask = size == 0 ? '1 : ~(~64'b0 << 8 * size);
    return '{
        valid: valid,
        kind: kind,
        core: core,
        address: accesses ? address : '0,
        size: accesses ? size : '0,
        read: reads ? read & mask : '0,
        written: writes ? written & mask : '0,
        rd: rd,
        rs: rs,
        tag: writes ? tag : I2E_NONE,
        from: reads ? from : I2E_NONE,
        pc: pc
    };
  endfunction

  // Adds the event, if it is valid, to the clock edge `now`. Returns the status of the run.
  function automatic int i2e_post(chandle scoreboard, longint unsigned now, i2e_event_t e,
                                  int unsigned lane = 0);
    if (e.valid === 1'b0) return i2e_dpi_status(scoreboard);
    // DPI would turn an X into 0, which the model may well allow.
    if ($isunknown(e)) $fatal(1, "i2e: an event at time %0d has an X or a Z: %h", now, e);
    return i2e_dpi_post(scoreboard, now, 32'(e.kind), e.core, lane, e.address, e.size, e.read,
                        e.written, 32'(e.rd), e.rs, e.tag, e.from, e.pc);
  endfunction

  // Whether a pin that this instruction uses has an X or a Z. DPI would turn it into 0, which the
  // model may well allow.
  function automatic bit i2e_rvfi_has_unknown_bits(
      logic [31:0] insn, logic trap, logic [63:0] rd_wdata, logic [63:0] address,
      logic [31:0] rmask, logic [31:0] wmask, logic [63:0] wdata);
    if (trap !== 1'b0) return $isunknown(trap);
    if ($isunknown({insn, rmask, wmask})) return 1'b1;
    if (rmask != 0 && $isunknown({address, rd_wdata})) return 1'b1;
    for (int unsigned b = 0; b < 8; b++) begin
      if (wmask[b] && $isunknown({address, wdata[8*b+:8]})) return 1'b1;
    end
    return 1'b0;
  endfunction

  // Ends the simulation with the scoreboard's report, unless `status` is I2E_OK.
  function automatic void i2e_require(chandle scoreboard, int status);
    if (status != I2E_OK) begin
      $fatal(1, "i2e: %s\n%s", i2e_dpi_cause(scoreboard), i2e_dpi_report(scoreboard));
    end
  endfunction

endpackage
