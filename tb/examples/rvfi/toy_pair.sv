// Two toy harts, whose store buffers drain at random. The examples for UVM and cocotb use it too.
module toy_pair (
    input logic clk,
    input logic rst_n,
    input logic [31:0] seed,
    input logic bug
);
  logic [31:0] dice, word0, word1;

  always_ff @(posedge clk) dice <= rst_n ? dice * 1664525 + 1013904223 : seed;

  // Monitors watch the RVFI pins inside each hart.
  // verilator lint_off PINMISSING
  toy_hart #(.Id(0)) hart0 (
      .clk_i(clk), .rst_ni(rst_n), .bug_i(bug), .may_drain_i(dice[31:30] == 0),
      .own_word_o(word0), .other_word_i(word1)
  );
  toy_hart #(.Id(1)) hart1 (
      .clk_i(clk), .rst_ni(rst_n), .bug_i(bug), .may_drain_i(dice[29:28] == 0),
      .own_word_o(word1), .other_word_i(word0)
  );
  // verilator lint_on PINMISSING
endmodule
