// A buffer for one write, between two AXI4-Lite ports. It answers the write at once and passes it on
// when the next one comes, or a read of the same word.
//
// With `bug` high, a read passes a buffered write of less than the whole word.
module axi_lite_buffer (
    input logic aclk,
    input logic aresetn,
    input logic bug,

    input  logic        s_awvalid,
    output logic        s_awready,
    input  logic [19:0] s_awaddr,
    input  logic        s_wvalid,
    output logic        s_wready,
    input  logic [31:0] s_wdata,
    input  logic [ 3:0] s_wstrb,
    output logic        s_bvalid,
    input  logic        s_bready,
    input  logic        s_arvalid,
    output logic        s_arready,
    input  logic [19:0] s_araddr,
    output logic        s_rvalid,
    input  logic        s_rready,
    output logic [31:0] s_rdata,

    output logic        m_awvalid,
    input  logic        m_awready,
    output logic [19:0] m_awaddr,
    output logic        m_wvalid,
    input  logic        m_wready,
    output logic [31:0] m_wdata,
    output logic [ 3:0] m_wstrb,
    input  logic        m_bvalid,
    output logic        m_bready,
    output logic        m_arvalid,
    input  logic        m_arready,
    output logic [19:0] m_araddr,
    input  logic        m_rvalid,
    output logic        m_rready,
    input  logic [31:0] m_rdata
);
  logic is_full, drains;

  wire read_waits = is_full && s_araddr[19:2] == m_awaddr[19:2] && !(bug && m_wstrb != 4'b1111);

  assign s_awready = s_awvalid && s_wvalid && !is_full && !s_bvalid;
  assign s_wready = s_awready;
  assign s_arready = !m_arvalid && !read_waits;
  assign {s_rvalid, s_rdata, m_rready} = {m_rvalid, m_rdata, s_rready};
  assign m_bready = 1;

  always_ff @(posedge aclk) begin
    if (m_awready) m_awvalid <= 0;
    if (m_wready) m_wvalid <= 0;
    if (m_arready) m_arvalid <= 0;
    if (m_bvalid) {is_full, drains} <= 0;
    if (s_bready) s_bvalid <= 0;
    if (s_awready) {is_full, s_bvalid, m_awaddr, m_wdata, m_wstrb} <= {2'b11, s_awaddr, s_wdata, s_wstrb};
    if (s_arvalid && s_arready) {m_arvalid, m_araddr} <= {1'b1, s_araddr};
    if (is_full && !drains && (s_awvalid || (s_arvalid && read_waits)))
      {drains, m_awvalid, m_wvalid} <= '1;
    if (!aresetn) {is_full, drains, s_bvalid, m_awvalid, m_wvalid, m_arvalid} <= 0;
  end
endmodule
