// Bugs that can be switched on, to show that a bench catches them. Without I2E_BUGS all of these
// vanish. Each bug is a statement that overrides the correct logic just above it.
`ifndef I2E_INJECT_SVH
`define I2E_INJECT_SVH

`ifdef I2E_BUGS
`define I2E_BUG_PORT input logic [7:0] bug_i,
`define I2E_BUG_CONNECT .bug_i,
// A simulator works out all that depends on an input several times a cycle, and the rest once.
`define I2E_BUG_REGISTER \
  logic [7:0] bug_q; \
  always_ff @(posedge clk_i) bug_q <= bug_i;
`define I2E_BUG_CONNECT_REGISTER .bug_i(bug_q),
`define I2E_BUG_ONLY(code) code
`define I2E_INJECT(bug, statement) \
  if (bug_i == i2e_bug_pkg::bug) begin \
    statement; \
  end
`else
`define I2E_BUG_PORT
`define I2E_BUG_CONNECT
`define I2E_BUG_REGISTER
`define I2E_BUG_CONNECT_REGISTER
`define I2E_BUG_ONLY(code)
`define I2E_INJECT(bug, statement)
`endif

`endif
