// i2e's CCM for two cores, without performs. Its second port answers many cycles after it has served.
module distant_memory (
    input  logic         clk_i,
    input  logic         rst_ni,
    input  logic [ 63:0] random_i,
    input  logic [  1:0] req_valid_i,
    output logic [  1:0] req_ready_o,
    input  logic [575:0] req_i,
    output logic [  1:0] rsp_valid_o,
    input  logic [  1:0] rsp_ready_i,
    output logic [575:0] rsp_o
);

  localparam int unsigned Distance = 12;

  logic [Distance:0] valid, ready  /* verilator split_var */;
  logic [287:0] data[Distance+1];
  logic [1:0] unused_perform;
  logic unused_idle;

  i2e_ccm #(
      .Cores(2),
      .Depth(4),
      .Cells(1024)
  ) memory (
      .capacity_i(3'd4),
      .rsp_valid_o({valid[0], rsp_valid_o[0]}),
      .rsp_ready_i({ready[0], rsp_ready_i[0]}),
      .rsp_o({data[0], rsp_o[287:0]}),
      .perform_o(unused_perform),
      .idle_o(unused_idle),
      .*
  );

  for (genvar i = 0; i < Distance; i++) begin : g_stage
    stage hop (clk_i, rst_ni, valid[i], ready[i], data[i], valid[i+1], ready[i+1], data[i+1]);
  end

  assign {rsp_valid_o[1], rsp_o[575:288]} = {valid[Distance], data[Distance]};
  assign ready[Distance] = rsp_ready_i[1];

endmodule
