// A memory for any addresses: a hash table that looks at one cell a cycle. An address that
// was never written reads as zero and takes no cell, so wrong-path loads cannot fill it.
`include "i2e_assert.svh"

module i2e_cell_store #(
    parameter  int unsigned Cells  = 8,  // a power of two
    parameter  int unsigned Width  = 8,
    parameter  int unsigned Low    = 3,  // the lowest bit of an address that counts
    localparam int unsigned IndexW = $clog2(Cells)
) (
    input logic clk_i,
    input logic rst_ni,

    // The address must stay until the cycle of ready_o, in which the access happens.
    input  logic             valid_i,
    output logic             ready_o,
    input  logic [   63:Low] address_i,
    output logic [Width-1:0] data_o,
    input  logic             write_i,
    input  logic [Width-1:0] data_i
);

  logic [Cells-1:0] used_q;
  logic [63:Low] address_q[Cells];
  logic [Width-1:0] data_q[Cells];
  logic [IndexW-1:0] distance_q, index;
  logic [31:0] folded;
  logic found, exhausted;

  assign folded = address_i[63:32] ^ 32'(address_i[31:Low]);
  assign index = IndexW'((folded * 32'h9e3779b1) >> (32 - IndexW)) + distance_q;
  assign found = used_q[index] && address_q[index] == address_i;
  assign exhausted = distance_q == {IndexW{1'b1}};
  assign ready_o = found || !used_q[index] || exhausted;
  assign data_o = found ? data_q[index] : '0;

  always_ff @(posedge clk_i) begin
    distance_q <= rst_ni && valid_i && !ready_o ? distance_q + 1'b1 : '0;
    if (valid_i && ready_o && write_i) begin
      used_q[index] <= 1'b1;
      address_q[index] <= address_i;
      data_q[index] <= data_i;
    end
    if (!rst_ni) used_q <= '0;
  end

  `I2E_ASSERT(HasRoomForTheWrite, !(valid_i && ready_o && write_i) || found || !used_q[index])

endmodule
