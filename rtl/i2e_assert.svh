// An assertion on the module's clk_i, off during reset. Synthesis sees nothing. It is an immediate
// one, since a simulator copies all that a concurrent one reads whenever it evaluates the design.
`ifndef I2E_ASSERT_SVH
`define I2E_ASSERT_SVH

`ifdef SYNTHESIS
`define I2E_ASSERT(name, condition)
`else
`define I2E_ASSERT(name, condition) \
  /* verilator coverage_off */ \
  always @(posedge clk_i) if (rst_ni) name: assert (condition); \
  /* verilator coverage_on */
`endif

`endif
