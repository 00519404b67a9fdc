// A RAM with an AXI4 port for each core. Each port has a small read cache, which every write
// snoops, and a monitor for exclusive accesses. It takes single beats.
//
// With Bug set, a line that is on its way into a cache misses a write in that very cycle.
module cached_ram #(
    parameter  int unsigned Ports = 4,
    parameter  int unsigned DataW = 32,
    parameter  bit          Bug   = 1'b0,
    localparam int unsigned AddrW = 12,
    localparam int unsigned IdW   = 4,
    localparam int unsigned Bytes = DataW / 8
) (
    input logic aclk,
    input logic aresetn,

    input  logic [Ports-1:0]            s_axi_awvalid,
    output logic [Ports-1:0]            s_axi_awready,
    input  logic [Ports-1:0][  IdW-1:0] s_axi_awid,
    input  logic [Ports-1:0][AddrW-1:0] s_axi_awaddr,
    input  logic [Ports-1:0]            s_axi_awlock,
    input  logic [Ports-1:0]            s_axi_wvalid,
    output logic [Ports-1:0]            s_axi_wready,
    input  logic [Ports-1:0][DataW-1:0] s_axi_wdata,
    input  logic [Ports-1:0][Bytes-1:0] s_axi_wstrb,
    output logic [Ports-1:0]            s_axi_bvalid,
    input  logic [Ports-1:0]            s_axi_bready,
    output logic [Ports-1:0][  IdW-1:0] s_axi_bid,
    output logic [Ports-1:0][      1:0] s_axi_bresp,

    input  logic [Ports-1:0]            s_axi_arvalid,
    output logic [Ports-1:0]            s_axi_arready,
    input  logic [Ports-1:0][  IdW-1:0] s_axi_arid,
    input  logic [Ports-1:0][AddrW-1:0] s_axi_araddr,
    input  logic [Ports-1:0]            s_axi_arlock,
    output logic [Ports-1:0]            s_axi_rvalid,
    input  logic [Ports-1:0]            s_axi_rready,
    output logic [Ports-1:0][  IdW-1:0] s_axi_rid,
    output logic [Ports-1:0][DataW-1:0] s_axi_rdata,
    output logic [Ports-1:0][      1:0] s_axi_rresp
);

  localparam int unsigned Lines = 4;
  localparam int unsigned Words = 2 ** AddrW / Bytes;
  localparam logic [1:0] Okay = 2'b00, ExclusiveOkay = 2'b01;

  typedef logic [$clog2(Words)-1:0] word_t;

  function automatic word_t word_of(logic [AddrW-1:0] address);
    return word_t'(address / AddrW'(Bytes));
  endfunction

  // The RAM has one write port, and the AXI ports take turns at it.
  logic [DataW-1:0] ram[Words];
  logic [Ports-1:0] may_write;
  int unsigned writer;
  word_t written;
  logic writing;

  assign written = word_of(s_axi_awaddr[writer]);
  assign s_axi_awready = s_axi_awvalid & s_axi_wvalid & ~s_axi_bvalid & Ports'(1) << writer;
  assign s_axi_wready = s_axi_awready;
  assign writing = s_axi_awready[writer] && may_write[writer];

  always_ff @(posedge aclk) begin
    writer <= aresetn ? (writer + 1) % Ports : 0;
    if (writing) begin
      automatic logic [DataW-1:0] merged = ram[written];
      for (int i = 0; i < Bytes; i++) begin
        if (s_axi_wstrb[writer][i]) merged[8*i+:8] = s_axi_wdata[writer][8*i+:8];
      end
      ram[written] <= merged;
    end
  end

  for (genvar p = 0; p < Ports; p++) begin : g_port
    logic [DataW-1:0] line_data[Lines];
    word_t line_word[Lines], wanted, reserved_word;
    logic [Lines-1:0] line_valid;
    logic [$clog2(Lines)-1:0] line;
    logic [IdW-1:0] reserved_id;
    logic reading, hit, overtaken, reserved;

    assign wanted = word_of(s_axi_araddr[p]);
    assign line = wanted[$clog2(Lines)-1:0];
    assign s_axi_arready[p] = !s_axi_rvalid[p];
    assign reading = s_axi_arvalid[p] && s_axi_arready[p];
    assign hit = line_valid[line] && line_word[line] == wanted;
    assign overtaken = writing && written == wanted;
    assign may_write[p] = !s_axi_awlock[p] ||
        (reserved && reserved_id == s_axi_awid[p] && reserved_word == written);

    always_ff @(posedge aclk) begin
      if (s_axi_bready[p]) s_axi_bvalid[p] <= 1'b0;
      if (s_axi_awready[p]) begin
        s_axi_bvalid[p] <= 1'b1;
        s_axi_bid[p] <= s_axi_awid[p];
        s_axi_bresp[p] <= s_axi_awlock[p] && may_write[p] ? ExclusiveOkay : Okay;
      end

      if (writing) begin
        for (int i = 0; i < Lines; i++) if (line_word[i] == written) line_valid[i] <= 1'b0;
        if (reserved_word == written) reserved <= 1'b0;
      end

      if (s_axi_rready[p]) s_axi_rvalid[p] <= 1'b0;
      if (reading) begin
        s_axi_rvalid[p] <= 1'b1;
        s_axi_rid[p] <= s_axi_arid[p];
        s_axi_rdata[p] <= hit ? line_data[line] : ram[wanted];
        s_axi_rresp[p] <= s_axi_arlock[p] ? ExclusiveOkay : Okay;
        if (!hit) begin
          line_data[line] <= ram[wanted];
          line_word[line] <= wanted;
          line_valid[line] <= Bug || !overtaken;
        end
        if (s_axi_arlock[p]) begin
          reserved <= !overtaken;
          reserved_id <= s_axi_arid[p];
          reserved_word <= wanted;
        end
      end

      if (!aresetn) {s_axi_bvalid[p], s_axi_rvalid[p], line_valid, reserved} <= '0;
    end
  end

endmodule
