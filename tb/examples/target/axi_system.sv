// The toy cluster with an AXI4 manager port. It reads each word as the first beat of a WRAP burst.
module axi_system (
    input logic        aclk,
    input logic        aresetn,
    input logic [31:0] boot_addr,
    input logic        bug,

    output logic        m_awvalid,
    input  logic        m_awready,
    output logic [31:0] m_awaddr,
    output logic        m_wvalid,
    input  logic        m_wready,
    output logic [31:0] m_wdata,
    output logic [ 3:0] m_wstrb,
    input  logic        m_bvalid,
    output logic        m_bready,
    output logic        m_arvalid,
    input  logic        m_arready,
    output logic [31:0] m_araddr,
    input  logic        m_rvalid,
    output logic        m_rready,
    input  logic [31:0] m_rdata,
    input  logic        m_rlast,
    output logic        m_wlast,
    output logic [ 7:0] m_awlen,
    output logic [ 7:0] m_arlen,
    output logic [ 2:0] m_awsize,
    output logic [ 2:0] m_arsize,
    output logic [ 1:0] m_awburst,
    output logic [ 1:0] m_arburst
);
  localparam logic [1:0] Incrementing = 1, Wrapping = 2;

  logic [31:0] first_beat;

  assign {m_awlen, m_awsize, m_awburst, m_wlast} = {8'd0, 3'd2, Incrementing, 1'b1};
  assign {m_arlen, m_arsize, m_arburst} = {8'd1, 3'd2, Wrapping};

  always_ff @(posedge aclk) if (m_rvalid && !m_rlast) first_beat <= m_rdata;

  axi_lite_system lite (
      .*,
      .m_rvalid(m_rvalid && m_rlast),
      .m_rdata (first_beat)
  );
endmodule
