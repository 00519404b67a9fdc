// i2e's store buffer with registers on three of its channels, and without idle_o.
module pipelined_store_buffer (
    input  logic         clk_i,
    input  logic         rst_ni,
    input  logic [  2:0] random_i,
    input  logic         merge_i,
    input  logic         core_valid_i,
    output logic         core_ready_o,
    input  logic [287:0] core_req_i,
    output logic         core_rsp_valid_o,
    input  logic         core_rsp_ready_i,
    output logic [287:0] core_rsp_o,
    output logic         mem_valid_o,
    input  logic         mem_ready_i,
    output logic [287:0] mem_req_o,
    input  logic         mem_rsp_valid_i,
    output logic         mem_rsp_ready_o,
    input  logic [287:0] mem_rsp_i
);

  logic [2:0] valid, ready;
  logic [287:0] data[3];
  logic unused_idle;

  stage requests (clk_i, rst_ni, core_valid_i, core_ready_o, core_req_i, valid[0], ready[0], data[0]);
  stage answers (clk_i, rst_ni, valid[1], ready[1], data[1], core_rsp_valid_o, core_rsp_ready_i, core_rsp_o);
  stage drains (clk_i, rst_ni, valid[2], ready[2], data[2], mem_valid_o, mem_ready_i, mem_req_o);

  i2e_store_buffer #(
      .Depth(4)
  ) buffer (
      .capacity_i(3'd4),
      .core_valid_i(valid[0]),
      .core_ready_o(ready[0]),
      .core_req_i(data[0]),
      .core_rsp_valid_o(valid[1]),
      .core_rsp_ready_i(ready[1]),
      .core_rsp_o(data[1]),
      .mem_valid_o(valid[2]),
      .mem_ready_i(ready[2]),
      .mem_req_o(data[2]),
      .idle_o(unused_idle),
      .*
  );

endmodule
