// A RAM with two pipelined Wishbone ports, which take turns. Each port keeps the word that it read
// last, and answers another read of it without waiting for its turn.
//
// With `bug` high, only a write from the same port takes that word away.
module wishbone_ram (
    input logic clk_i,
    input logic rst_i,
    input logic bug,

    input  logic [1:0]       cyc_i,
    input  logic [1:0]       stb_i,
    input  logic [1:0]       we_i,
    input  logic [1:0][11:0] adr_i,
    input  logic [1:0][ 3:0] sel_i,
    input  logic [1:0][31:0] dat_i,
    output logic [1:0][31:0] dat_o,
    output logic [1:0]       ack_o,
    output logic [1:0]       stall_o
);
  logic [31:0] memory[1024];
  logic turn;
  logic [1:0] is_kept;
  logic [1:0][11:0] kept;

  wire [1:0] is_taken = cyc_i & stb_i & ~stall_o;

  for (genvar port = 0; port < 2; port++) begin : g_ports
    assign stall_o[port] = turn != port && !(is_kept[port] && kept[port] == adr_i[port] && !we_i[port]);
  end

  always_ff @(posedge clk_i) begin
    turn  <= !turn;
    ack_o <= is_taken;
    if (is_taken[turn] && we_i[turn]) begin
      for (int n = 0; n < 4; n++) if (sel_i[turn][n]) memory[adr_i[turn][11:2]][8*n+:8] <= dat_i[turn][8*n+:8];
      if (kept[turn] == adr_i[turn]) is_kept[turn] <= 0;
      if (kept[!turn] == adr_i[turn] && !bug) is_kept[!turn] <= 0;
    end else if (is_taken[turn]) begin
      {is_kept[turn], kept[turn], dat_o[turn]} <= {1'b1, adr_i[turn], memory[adr_i[turn][11:2]]};
    end
    if (rst_i) {turn, ack_o, is_kept} <= 0;
  end
endmodule
