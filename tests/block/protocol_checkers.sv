// The rules of each bus, written apart from i2e's own drivers and bound into the examples. With
// SPOIL defined, each checker sees a pin that does not hold still.
// verilator lint_off DECLFILENAME

// An offer stays as it is until it is taken, and none comes in or just after a reset.
module holds_still #(
    parameter int Bits = 1
) (
    input logic clk,
    input logic rst_n,
    input logic valid,
    input logic ready,
    input logic [Bits-1:0] payload
);
  logic waits, was_reset, glitch;
  logic [Bits-1:0] last;

  always @(posedge clk) begin
`ifdef SPOIL
    glitch <= !glitch;
`else
    glitch <= 0;
`endif
    was_reset <= !rst_n;
    waits <= rst_n && valid && !ready;
    last <= payload;
    if (rst_n && waits && (!valid || payload != last || glitch)) $fatal(1, "%m: an offer changed");
    if (rst_n && was_reset && valid) $fatal(1, "%m: an offer at the first edge after reset");
  end
endmodule

// No answer comes without a request.
module answers_requests (
    input logic clk,
    input logic rst_n,
    input logic request,
    input logic answer
);
  int owed;

  always @(posedge clk) begin
    owed <= rst_n ? owed + int'(request) - int'(answer) : 0;
    if (rst_n && answer && owed == 0) $fatal(1, "%m: an answer to nothing");
  end
endmodule

module axi_lite_checker (
    input logic aclk, aresetn, awvalid, awready, wvalid, wready, bvalid, bready, arvalid, arready, rvalid, rready,
    input logic [31:0] aw, ar, r,
    input logic [35:0] w
);
  holds_still #(32) on_aw (aclk, aresetn, awvalid, awready, aw);
  holds_still #(36) on_w (aclk, aresetn, wvalid, wready, w);
  holds_still #(1) on_b (aclk, aresetn, bvalid, bready, 1'b0);
  holds_still #(32) on_ar (aclk, aresetn, arvalid, arready, ar);
  holds_still #(32) on_r (aclk, aresetn, rvalid, rready, r);
  answers_requests of_addresses (aclk, aresetn, awvalid && awready, bvalid && bready);
  answers_requests of_data (aclk, aresetn, wvalid && wready, bvalid && bready);
  answers_requests of_reads (aclk, aresetn, arvalid && arready, rvalid && rready);
endmodule

module ahb_checker (
    input logic HCLK, HRESETn, HWRITE, HEXCL, HREADY,
    input logic [1:0] HTRANS, HMASTER,
    input logic [2:0] HSIZE,
    input logic [11:0] HADDR,
    input logic [31:0] HWDATA
);
  logic writes, is_exclusive;
  logic [1:0] manager;

  holds_still #(21) on_address (HCLK, HRESETn, HTRANS[1], HREADY, {HTRANS, HADDR, HWRITE, HSIZE, HEXCL, HMASTER});
  holds_still #(32) on_data (HCLK, HRESETn, writes, HREADY, HWDATA);

  always @(posedge HCLK) begin
    if (HREADY) {writes, is_exclusive, manager} <= {HTRANS[1] && HWRITE, HTRANS[1] && HEXCL, HMASTER};
    if (!HRESETn) {writes, is_exclusive} <= 0;
    if (HRESETn && HTRANS[1] && (HSIZE > 2 || HADDR % (12'd1 << HSIZE) != 0)) $fatal(1, "%m: a bad size");
    if (HRESETn && HTRANS[1] && HEXCL && is_exclusive && HMASTER == manager) $fatal(1, "%m: two exclusives at once");
  end
endmodule

module wishbone_checker (
    input logic clk, rst, cyc, stb, stall, ack,
    input logic [48:0] request
);
  holds_still #(49) on_request (clk, !rst, stb, !stall, request);
  answers_requests of_requests (clk, !rst, stb && !stall, ack);

  always @(posedge clk) if (!rst && (stb || ack) && !cyc) $fatal(1, "%m: outside a cycle");
endmodule

`define AXI_LITE(name, p) axi_lite_checker name (aclk, aresetn, p``awvalid, p``awready, p``wvalid, p``wready, \
    p``bvalid, p``bready, p``arvalid, p``arready, p``rvalid, p``rready, 32'(p``awaddr), 32'(p``araddr), p``rdata, \
    {p``wstrb, p``wdata})

`ifdef AXI4
bind cached_ram axi_lite_checker on_port (aclk, aresetn, s_axi_awvalid[0], s_axi_awready[0], s_axi_wvalid[0],
    s_axi_wready[0], s_axi_bvalid[0], s_axi_bready[0], s_axi_arvalid[0], s_axi_arready[0], s_axi_rvalid[0],
    s_axi_rready[0], 32'({s_axi_awid[0], s_axi_awlock[0], s_axi_awaddr[0]}),
    32'({s_axi_arid[0], s_axi_arlock[0], s_axi_araddr[0]}), s_axi_rdata[0], {s_axi_wstrb[0], s_axi_wdata[0]});
`elsif AHB
bind ahb_ram ahb_checker on_port (.*);
`elsif WISHBONE
bind wishbone_ram wishbone_checker on_port (clk_i, rst_i, cyc_i[0], stb_i[0], stall_o[0], ack_o[0],
    {we_i[0], adr_i[0], sel_i[0], dat_i[0]});
`else
bind axi_lite_buffer `AXI_LITE(in_front, s_);
bind axi_lite_buffer `AXI_LITE(behind, m_);
`endif
