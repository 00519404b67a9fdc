// A RAM with an AHB5 port, and a monitor of exclusive accesses for each manager. Each read has a
// wait state.
//
// With `bug` high, a plain write does not end the reservations of its word.
module ahb_ram (
    input logic HCLK,
    input logic HRESETn,
    input logic bug,

    input  logic        HSEL,
    input  logic [ 1:0] HTRANS,
    input  logic [11:0] HADDR,
    input  logic        HWRITE,
    input  logic [ 2:0] HSIZE,
    input  logic        HEXCL,
    input  logic [ 1:0] HMASTER,
    input  logic [31:0] HWDATA,
    input  logic        HREADY,
    output logic        HREADYOUT,
    output logic        HEXOKAY,
    output logic [31:0] HRDATA
);
  logic [31:0] memory[1024];
  logic [3:0] is_reserved;
  logic [9:0] reserved[4];

  // Of the data phase.
  logic is_active, writes, is_exclusive;
  logic [9:0] word;
  logic [3:0] bytes;
  logic [1:0] manager;

  wire is_asked = HSEL && HTRANS >= 2;
  wire may_write = !is_exclusive || (is_reserved[manager] && reserved[manager] == word);

  assign HEXOKAY = is_active && HREADYOUT && is_exclusive && (!writes || may_write);

  always_ff @(posedge HCLK) begin
    HRDATA <= memory[word];
    HREADYOUT <= !HRESETn || !(HREADY && is_asked && !HWRITE);
    if (HREADY) begin
      {is_active, writes, is_exclusive, word, manager} <= {is_asked, HWRITE, HEXCL, HADDR[11:2], HMASTER};
      bytes <= (HSIZE == 0 ? 4'b0001 : HSIZE == 1 ? 4'b0011 : 4'b1111) << HADDR[1:0];
    end
    if (is_active && writes && may_write) begin
      for (int n = 0; n < 4; n++) begin
        if (bytes[n]) memory[word][8*n+:8] <= HWDATA[8*n+:8];
        if (reserved[n] == word && (is_exclusive || !bug)) is_reserved[n] <= 0;
      end
    end
    if (is_active && is_exclusive) {is_reserved[manager], reserved[manager]} <= {!writes, word};
    if (!HRESETn) {is_active, is_reserved} <= 0;
  end
endmodule
