// A register on a valid/ready channel of i2e's messages.
module stage (
    input  logic         clk_i,
    input  logic         rst_ni,
    input  logic         valid_i,
    output logic         ready_o,
    input  logic [287:0] data_i,
    output logic         valid_o,
    input  logic         ready_i,
    output logic [287:0] data_o
);

  assign ready_o = !valid_o || ready_i;

  always_ff @(posedge clk_i) begin
    if (ready_o) {valid_o, data_o} <= {valid_i, data_i};
    if (!rst_ni) valid_o <= 1'b0;
  end

endmodule
