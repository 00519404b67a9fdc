// Counts the cycles that the example's harts spend at each word of the memory. The store that ends
// the run writes the counts to the file `profile`.
module cycle_profile (
    input logic        clk_i,
    input logic        rst_ni,
    input logic [15:0] first_i,
    input logic [15:0] second_i,
    input logic        ends_i
);
  int cycles[1 << 16];

  always @(posedge clk_i) begin
    if (rst_ni) begin
      cycles[first_i]  <= cycles[first_i] + 1;
      cycles[second_i] <= cycles[second_i] + (first_i == second_i ? 2 : 1);
    end
    if (ends_i) $writememh("profile", cycles);
  end
endmodule

bind toy_cluster cycle_profile profile (
    .clk_i,
    .rst_ni,
    .first_i (pc[0][17:2]),
    .second_i(pc[1][17:2]),
    .ends_i  (ends && write_o && data_o == 32'h5555 && address_o[31:30] != 1)
);
